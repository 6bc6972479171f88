"""Someone's `.tflite` file, and how a window of EEG goes into it."""

import re
from dataclasses import dataclass
from math import isfinite
from pathlib import Path

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats
from brainrover.decoding.model import check_speed
from brainrover.decoding.network import Network
from brainrover.paradigms.imagery.classifier import Head
from brainrover.paradigms.imagery.features import WindowFeatures

MOST_BYTES = 8 << 20
_AXES = {None: (), "channel": (-1,), "window": (-2, -1)}
_LAYOUTS = (None, "channels-first", "channels-last")
_WINDOW_S = (0.2, 5.0)
_UNKNOWN = re.compile(r"(?:custom op:|builtin opcode '|Node number \d+ \()\s*(\w+)")
_ROUNDING = 0.05  # by which int8 probabilities may miss a sum of 1


@dataclass(frozen=True)
class NetworkOptions:
    channels: tuple[str, ...]
    rate_hz: float
    window_s: float
    band_hz: tuple[float, ...]
    classes: tuple[str, ...]
    input_scale: float = 1.0
    standardise: str | None = None
    layout: str | None = None

    def __post_init__(self) -> None:
        band, (shortest_s, longest_s) = self.band_hz, _WINDOW_S
        for wrong, message in (
            (not self.channels, "Name the network's channels with --channels."),
            (not 20 <= self.rate_hz <= 2000, "Give a --rate from 20 to 2000 Hz."),
            (
                not shortest_s <= self.window_s <= longest_s,
                f"Give a --window from {shortest_s:g} to {longest_s:g} s.",
            ),
            (
                len(band) != 2 or not 0 < band[0] < band[1] < self.rate_hz / 2,
                f"--band must rise from above 0 to below {self.rate_hz / 2:g} Hz, which is half "
                "the rate. Write it as --band 8,30.",
            ),
            (
                len(set(self.classes)) < max(2, len(self.classes)),
                "Give --classes two or more different names, as in --classes left,right,rest.",
            ),
            (
                not isfinite(self.input_scale) or self.input_scale <= 0,
                "Give an --input-scale above 0.",
            ),
            (self.standardise not in _AXES, "Give --standardise as channel or window."),
            (self.layout not in _LAYOUTS, "Give --layout as channels-first or channels-last."),
        ):
            if wrong:
                raise InputError(message)

    @property
    def samples(self) -> int:
        return round(self.window_s * self.rate_hz)


def open_network(path: Path, options: NetworkOptions) -> tuple[bytes, WindowFeatures]:
    """The file and the features that fit its input, or the reason why it cannot be used."""
    try:
        with path.open("rb") as file:
            tflite = file.read(MOST_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}. Check the path.") from error
    if tflite[4:8] != b"TFL3":
        raise InputError(f"{path} is not a .tflite file. Convert the network to TFLite first.")
    if len(tflite) > MOST_BYTES:
        raise InputError(f"{path} is over the limit of {MOST_BYTES >> 20} MB. Make it smaller.")
    try:
        network = Network(tflite)
        channels_last = _channels_last(path, network.input_shape, options)
        outputs = len(network(np.ones(network.input_shape)))
    except (RuntimeError, ValueError) as error:
        raise _cannot_run(path, str(error)) from error
    if outputs != len(options.classes) and (outputs, len(options.classes)) != (1, 2):
        raise InputError(
            f"{path} has {outputs} outputs, and --classes names {len(options.classes)}. "
            "Name one class for each output, in order."
        )
    check_speed(network, str(path))
    axes = np.array(_AXES[options.standardise], np.intp)
    return tflite, WindowFeatures(np.array(options.input_scale), axes, np.array(channels_last))


def find_head(path: Path, tflite: bytes, inputs: Floats) -> Head:
    """Whether it gives logits or probabilities shows in its answers to real windows."""
    network = Network(tflite)
    answers = np.array([network(row) for row in inputs])
    if not np.isfinite(answers).all() or not np.ptp(answers, axis=0).any():
        raise InputError(
            f"{path} gives the same answer, or no number, for windows of these recordings. It gets "
            "microvolts: if it was trained on something else, give --input-scale or --standardise."
        )
    shares = bool(((answers >= 0) & (answers <= 1)).all())
    whole = answers.shape[1] == 1 or np.allclose(answers.sum(axis=1), 1, atol=_ROUNDING)
    return Head(tflite, shares and whole)


def _channels_last(path: Path, shape: tuple[int, ...], options: NetworkOptions) -> bool:
    channels, samples = len(options.channels), options.samples
    sizes = [size for size in shape if size != 1]
    first, last = (
        [n for n in order if n != 1] for order in ((channels, samples), (samples, channels))
    )
    fits = [
        name for name, wanted in zip(_LAYOUTS[1:], (first, last), strict=True) if sizes == wanted
    ]
    if sizes == [channels * samples] and not fits:
        fits = list(_LAYOUTS[1:])
    if not fits or options.layout not in (None, *fits):
        raise InputError(
            f"The input of {path} has the shape {shape}, which does not fit {channels} channels by "
            f"{samples} samples{f', {options.layout}' * bool(options.layout)}. Check --channels, "
            "--rate and --window, and convert it with a batch of one."
        )
    if len(fits) > 1 and channels > 1 and not options.layout:
        raise InputError(
            f"The shape {shape} of the input of {path} does not tell channels from samples. "
            "Give --layout channels-first or --layout channels-last."
        )
    return (options.layout or fits[0]) == "channels-last"


def _cannot_run(path: Path, cause: str) -> InputError:
    if found := _UNKNOWN.search(cause):
        return InputError(
            f"{path} uses the operator {found[1]}, which the robot's TFLite runtime cannot run. "
            "Convert it with built-in operators only, or use another layer."
        )
    first_line = cause.strip().partition("\n")[0].rstrip(".")
    return InputError(f"{path} cannot be run: {first_line}. Convert it again.")
