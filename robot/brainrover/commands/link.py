"""`brainrover-robot link`."""

from brainrover.commands.options import ConfigFile, Data, read_settings
from brainrover.core.wifi import HOTSPOT_ADDRESS
from brainrover.storage.data_folder import Store, default_folder
from brainrover.storage.hotspot import read_hotspot


def link(data: Data = None, config: ConfigFile = None) -> None:
    """Show the link that opens the console and signs in, and the hotspot, with QR codes."""
    from brainrover.console.link import console_link, qr_code, wifi_code

    store = Store(data or default_folder())
    settings = read_settings(config or store.config_path, named=bool(config))
    if settings.wifi.hotspot and (hotspot := read_hotspot(store)):
        away = console_link(HOTSPOT_ADDRESS, settings.console.port, store.token())
        print("Away from known Wi-Fi, join the robot's hotspot. Keep a picture of these two codes.")
        print(wifi_code(*hotspot))
        print(f"Network {hotspot.ssid}, password {hotspot.password}\n")
        print(qr_code(away))
        print(f"On the hotspot, the console is at {away}\n\nOn your own network:")
    address = console_link(settings.console.host, settings.console.port, store.token())
    print(qr_code(address))
    print(address)
