"""Taking in a model from elsewhere, whether it is pushed over SSH or uploaded in the console."""

import tempfile
from collections.abc import Sequence
from pathlib import Path

from brainrover.core.errors import InputError
from brainrover.core.recording import find_channels
from brainrover.storage.data_folder import Active, Store


def verify_model(data: bytes, name: str, channels: Sequence[str], montage: str) -> None:
    """Its checksums, its test vector and its electrodes. `montage` names `channels` in errors."""
    from brainrover.decoding.model import load_model

    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "model.brm")
        path.write_bytes(data)
        try:
            bundle = load_model(path)
        except InputError as error:
            raise InputError(str(error).replace(str(path), name)) from error
    find_channels(bundle.channels, channels, montage)


def keep_model(store: Store, wearer: str, name: str, data: bytes) -> Active:
    """A model that comes twice is kept once, so that it does not become its own predecessor."""
    same = [item.name for item in store.items("models", wearer) if item.path.read_bytes() == data]
    return Active(wearer, same[0] if same else store.add_model(wearer, name, data))
