"""Writing a recording as EDF+ or BDF+."""

import logging
import math
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording
from brainrover.storage.atomic import replacing
from brainrover_host.files.channels import tidy
from brainrover_host.files.edf import NOT_RECORDED

_COARSE_UV = 0.5  # a step above this is as large as the noise of a good amplifier
_LONGEST_RECORD_S = 100
_log = logging.getLogger(__name__)


def write_edf(path: Path, recording: Recording, more_events: Sequence[Marker] = ()) -> None:
    """BDF+ if the suffix is .bdf. Gaps, and the padding of the last record, are annotated."""
    wide = path.suffix.lower() == ".bdf"
    file_class: Any = edfio.Bdf if wide else edfio.Edf
    signal_class: Any = edfio.BdfSignal if wide else edfio.EdfSignal
    rate = Fraction(recording.rate_hz).limit_denominator(_LONGEST_RECORD_S)
    length = math.ceil(recording.uv.shape[1] / rate.numerator) * rate.numerator
    missing = np.ones(length, bool)
    missing[: recording.uv.shape[1]] = np.isnan(recording.uv).any(axis=0)
    holes = np.flatnonzero(np.diff(missing, prepend=False, append=False)).reshape(-1, 2)
    stretch = recording.rate_hz / float(rate)  # 1, unless EDF cannot hold the rate exactly
    annotations = [
        edfio.EdfAnnotation(round(m.t * stretch, 6), round(m.duration_s, 6) or None, tidy(m.label))
        for m in (*recording.markers, *more_events)
    ] + [
        edfio.EdfAnnotation(start / float(rate), (stop - start) / float(rate), NOT_RECORDED)
        for start, stop in holes
    ]
    try:
        signals = [
            signal_class(
                _filled(row, length), float(rate), label=_label(name), physical_dimension="uV"
            )
            for name, row in zip(recording.channels, recording.uv, strict=True)
        ]
        edf = file_class(signals, data_record_duration=rate.denominator, annotations=annotations)
    except ValueError as error:
        raise InputError(
            f"{recording.name} does not fit in EDF ({error}). Leave the channel out with --names."
        ) from error
    with replacing(path) as scratch:
        edf.write(scratch)
    step_uv = max(
        (s.physical_max - s.physical_min) / (s.digital_max - s.digital_min) for s in signals
    )
    if step_uv > _COARSE_UV and not wide:
        _log.warning(
            "The signal's range is so wide that EDF holds it in steps of %.1f µV. "
            "An --out that ends in .bdf keeps 256 times finer steps.",
            step_uv,
        )


def _filled(row: Floats, length: int) -> Floats:
    """EDF has no NaN. A line across each hole keeps other programs' filters from ringing."""
    known = np.flatnonzero(np.isfinite(row))
    return np.interp(np.arange(length), known, row[known])


def _label(name: str) -> str:
    """EDF allows 16 characters of ASCII."""
    return unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()[:16]
