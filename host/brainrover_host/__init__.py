"""The laptop tool, and its Python API: read recordings, train, evaluate, decode and simulate.

docs/python.md describes the names in `__all__`, which every later release keeps.
"""

from importlib import import_module
from typing import TYPE_CHECKING

import brainrover  # noqa: F401  (it keeps the old import paths working)
from brainrover.core.errors import BrainroverError, InputError

if TYPE_CHECKING:
    from brainrover_host.api.decoding import Decisions, decode
    from brainrover_host.api.evaluating import Evaluation, evaluate
    from brainrover_host.api.models import Model, import_network, load, train
    from brainrover_host.api.recordings import Recording, from_mne, read, synthetic, to_mne
    from brainrover_host.api.simulating import Simulation, simulate
    from brainrover_host.training.imagery.estimator import ImageryClassifier

__all__ = [
    "BrainroverError",
    "Decisions",
    "Evaluation",
    "ImageryClassifier",
    "InputError",
    "Model",
    "Recording",
    "Simulation",
    "decode",
    "evaluate",
    "from_mne",
    "import_network",
    "load",
    "read",
    "simulate",
    "synthetic",
    "to_mne",
    "train",
]

_MODULES = (
    *(f"api.{name}" for name in ("recordings", "models", "decoding", "evaluating", "simulating")),
    "training.imagery.estimator",
)


def __getattr__(name: str) -> object:
    """Each part is imported on first use, the lightest first."""
    for module in _MODULES if name in __all__ else ():
        if (found := getattr(import_module(f"{__name__}.{module}"), name, None)) is not None:
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
