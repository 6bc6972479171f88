"""Loading the Lab Streaming Layer library, which is done only if a setting asks for it."""

import os
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from brainrover.core.errors import InputError

OWN_SOURCE = "brainrover/"  # begins the source id of each stream that a robot sends


def load_pylsl() -> Any:
    """pylsl has no liblsl for a Pi. mne-lsl has, and is not imported, since it brings scipy."""
    if "PYLSL_LIB" not in os.environ and not _libraries_in("pylsl"):
        for library in _libraries_in("mne_lsl")[:1]:
            os.environ["PYLSL_LIB"] = str(library)
    try:
        return import_module("pylsl")
    except (ImportError, RuntimeError) as error:
        raise InputError(
            f"Lab Streaming Layer cannot be loaded ({str(error).splitlines()[0]}). In the "
            'checkout, run `pip install ".[lsl]"`, or set PYLSL_LIB to the path of liblsl.'
        ) from error


def _libraries_in(package: str) -> list[Path]:
    spec = find_spec(package)
    folders = (spec and spec.submodule_search_locations) or ()
    return sorted(path for folder in folders for path in Path(folder).glob("**/lib/*lsl*"))
