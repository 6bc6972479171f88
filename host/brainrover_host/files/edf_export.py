"""Writing a recording as EDF+ or BDF+."""

import logging
import math
import unicodedata
from collections.abc import Sequence
from fractions import Fraction
from itertools import count
from pathlib import Path
from typing import Any

import edfio
import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.messages import Floats, Marker
from brainrover.core.recording import Recording, channel_key
from brainrover.storage.atomic import replacing
from brainrover_host.files.channels import tidy
from brainrover_host.files.edf import NOT_RECORDED

_COARSE_UV = 0.5  # a step above this is as large as the noise of a good amplifier
_LONGEST_RECORD_S = 100
_LABEL_LENGTH = 16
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
    unit = "" if recording.unit_doubt else "uV"
    try:
        signals = [
            signal_class(_filled(row, length), float(rate), label=label, physical_dimension=unit)
            for label, row in zip(_labels(recording.channels), recording.uv, strict=True)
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


def _labels(names: Sequence[str]) -> list[str]:
    """EDF allows 16 characters of ASCII. A name that it cannot hold gets its channel's number."""
    plain = []
    for name in names:
        letters = [c for c in unicodedata.normalize("NFKD", name) if not unicodedata.combining(c)]
        plain.append("".join(letters) if all(map(str.isascii, letters)) else "")
    keys = [channel_key(name[:_LABEL_LENGTH]) for name in plain]
    labels, taken = [], set(keys)
    for number, (name, text, key) in enumerate(zip(names, plain, keys, strict=True), 1):
        label = text[:_LABEL_LENGTH].strip()
        if not key or label.endswith("DF Annotations") or (keys.count(key) > 1 and label != name):
            stem = label[: _LABEL_LENGTH - 5].strip() + "-" if key else "ch"
            label = next(
                f"{stem}{n}" for n in count(number) if channel_key(f"{stem}{n}") not in taken
            )
            taken.add(channel_key(label))
        labels.append(label)
    if changed := [f"{a} as {b}" for a, b in zip(names, labels, strict=True) if a != b]:
        _log.warning(
            "EDF holds only %d characters of ASCII in a name, so this writes %s. "
            "--names gives names of your own.",
            *(_LABEL_LENGTH, ", ".join(changed)),
        )
    return labels
