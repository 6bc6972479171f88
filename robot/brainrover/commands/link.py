"""`brainrover-robot link`."""

from brainrover.commands.options import ConfigFile, Data, read_settings
from brainrover.storage.data_folder import Store, default_folder


def link(data: Data = None, config: ConfigFile = None) -> None:
    """Show the link that opens the console and signs in, and its QR code."""
    from brainrover.console.link import console_link, qr_code

    store = Store(data or default_folder())
    settings = read_settings(config or store.config_path, named=bool(config))
    address = console_link(settings.console.host, settings.console.port, store.token())
    print(qr_code(address))
    print(address)
