"""The paradigms by name. Each module has `open_decoder(bundle, options) -> Decoder`."""

from dataclasses import dataclass
from importlib import import_module

from brainrover.decoding.bundle import Bundle
from brainrover.decoding.decoder import Decoder, DecoderOptions
from brainrover.errors import InputError


@dataclass(frozen=True)
class Paradigm:
    module: str  # imported on first use, so that the robot holds only what it runs
    montage: tuple[str, ...]  # the electrodes to use on a four-channel board
    controller: str  # unless the configuration names another


PARADIGMS = {
    "alpha": Paradigm("brainrover.decoding.alpha", ("O1", "O2"), "step"),
    "imagery": Paradigm("brainrover.decoding.imagery", ("C3", "C4", "CP3", "CP4"), "posture"),
    "p300": Paradigm("brainrover.decoding.p300", ("Cz", "Pz", "PO7", "PO8"), "step"),
    "hybrid": Paradigm("brainrover.decoding.hybrid", ("C3", "Cz", "C4", "PO8"), "hybrid"),
}


def find_paradigm(name: str) -> Paradigm:
    if name not in PARADIGMS:
        raise InputError(f"There is no paradigm {name!r}. Use one of {', '.join(PARADIGMS)}.")
    return PARADIGMS[name]


def open_decoder(bundle: Bundle, options: DecoderOptions) -> Decoder:
    return import_module(find_paradigm(bundle.paradigm).module).open_decoder(bundle, options)
