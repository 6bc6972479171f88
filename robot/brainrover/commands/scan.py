"""`brainrover-robot scan`: the Ganglions in range."""

import sys
import threading
import time
from contextlib import closing
from typing import Annotated

import typer

from brainrover.commands.options import ConfigFile, Data, read_settings
from brainrover.core.errors import BrainroverError


def scan(
    seconds: Annotated[int, typer.Option(min=1, max=120, help="How long to listen.")] = 5,
    data: Data = None,
    config: ConfigFile = None,
) -> None:
    """List the Ganglions in range, with the address to put in robot.toml."""
    from brainrover.boards.ganglion.board import SWITCH_ON, find_ganglions, open_radio
    from brainrover.storage.data_folder import Store, default_folder

    path = config or Store(data or default_folder()).config_path
    eeg = read_settings(path, named=bool(config)).eeg
    with closing(open_radio(eeg, time.monotonic, threading.Event())) as radio:
        print(f"Listening through {radio.name} for {seconds} s...", file=sys.stderr)
        found = find_ganglions(radio, seconds)
    if not found:
        raise BrainroverError(f"No Ganglion was heard. {SWITCH_ON}")
    for advert in found:
        signal = "connected" if advert.rssi_dbm is None else f"{advert.rssi_dbm} dBm"
        pinned = "  (pinned)" if advert.address == eeg.address else ""
        print(f"{advert.address}  {signal:>9}  {advert.name}{pinned}")
    if all(advert.address != eeg.address for advert in found):
        address = found[0].address
        if len(found) > 1:
            address = "..."
            print("Yours is the one that goes when you switch it off.", file=sys.stderr)
        print(f'To pin yours, set address = "{address}" under [eeg] in {path}.', file=sys.stderr)
