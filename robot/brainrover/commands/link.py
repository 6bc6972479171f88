"""`brainrover-robot link`."""

from brainrover.commands.options import ConfigFile, Data
from brainrover.store import Store, default_folder


def link(data: Data = None, config: ConfigFile = None) -> None:
    """Show the link that opens the console and signs in, and its QR code."""
    from brainrover.config.file import load_config, load_config_or_defaults
    from brainrover.console.link import console_link, qr_code

    store = Store(data or default_folder())
    settings = load_config(config) if config else load_config_or_defaults(store.config_path)
    address = console_link(settings.console.host, settings.console.port, store.token())
    print(qr_code(address))
    print(address)
