"""Recordings: from files, and to and from MNE."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, fields, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from brainrover.core import recording as core
from brainrover.core.errors import InputError
from brainrover.core.messages import Marker
from brainrover_host.api.display import as_html, counted
from brainrover_host.api.notices import collecting_warnings

if TYPE_CHECKING:
    import mne

FilePath = str | PathLike[str]
DEFAULT_MAINS_HZ = 50
_GAP = "BAD_ACQ_SKIP"


@dataclass(frozen=True, repr=False, eq=False)
class Recording(core.Recording):
    """EEG in microvolts, as `uv[channel, sample]`, with its events as `markers`."""

    warnings: tuple[str, ...] = ()  # from reading it

    def __repr__(self) -> str:
        return f"<Recording {self.name}: {', '.join(self.channels)}; {self._length}>"

    def _repr_html_(self) -> str:
        events = counted(dict(Counter(marker.label for marker in self.markers).most_common(30)))
        rows = {"signal": self._length, "channels": ", ".join(self.channels), "events": events}
        return as_html(self.name, rows, self.warnings)

    @property
    def _length(self) -> str:
        return f"{self.duration_s:.1f} s at {self.rate_hz:g} Hz"


Recordings = core.Recording | Iterable[core.Recording]


def read(
    path: FilePath,
    *,
    events: Mapping[str, str] | None = None,
    channels: Sequence[str] | None = None,
    names: Sequence[str] | None = None,
    rate_hz: float | None = None,
    label: str | None = None,
    label_column: str | None = None,
    events_file: FilePath | None = None,
    unit: str | None = None,
    scale: float | None = None,
) -> Recording:
    """Read a file of any known format. The arguments are the commands' options for reading."""
    from brainrover_host.files import ReadingOptions, read_files

    options = ReadingOptions(
        names=as_names(names, "names"),
        rate_hz=rate_hz,
        channels=as_names(channels, "channels"),
        events=_texts(events) if events else None,
        labels={"*": label} if label else {},
        label_column=label_column,
        events_files=(as_path(events_file),) if events_file else (),
        unit=unit,
        scale=scale,
    )
    with collecting_warnings() as warnings:
        [recording] = read_files([as_path(path)], options)
    return _shown(recording, warnings)


def synthetic(paradigm: str, seed: int = 0) -> Recording:
    """A calibration by the simulated wearer, for trying things with no EEG. It is far too easy."""
    from brainrover.plugins.paradigm import find_paradigm
    from brainrover.sim.calibration import synthetic_calibration
    from brainrover.sim.study import RATE_HZ

    made = synthetic_calibration(paradigm, find_paradigm(paradigm).montage, RATE_HZ, seed)
    return _shown(replace(made, name=f"synthetic {paradigm} calibration {seed}"), ())


def from_mne(raw: "mne.io.BaseRaw", *, events: Mapping[str, str] | None = None) -> Recording:
    """Its EEG channels, less those marked bad. Annotations and stim channels become events."""
    import mne

    from brainrover_host.files.labels import renamed, with_plain_cues

    if not isinstance(raw, mne.io.BaseRaw):
        raise InputError(f"from_mne takes MNE's Raw, not {type(raw).__name__}. Give the Raw.")
    rows = mne.pick_types(raw.info, eeg=True, exclude="bads")
    if not len(rows):
        raise InputError("This Raw has no good EEG channel. Type them with raw.set_channel_types.")
    rate_hz, markers = float(raw.info["sfreq"]), []
    with mne.use_log_level("ERROR"):
        uv = raw.get_data(rows) * 1e6
        for each in raw.annotations:
            t, duration_s = float(each["onset"] - raw.first_time), float(each["duration"])
            if each["description"] == _GAP:
                uv[:, max(0, round(t * rate_hz)) : round((t + duration_s) * rate_hz)] = np.nan
            else:
                markers.append(Marker(t, str(each["description"]), duration_s))
        for row in mne.pick_types(raw.info, stim=True):
            found = mne.find_events(
                raw, raw.ch_names[row], consecutive=True, shortest_event=1, initial_event=True
            )
            markers += [Marker(float(n - raw.first_samp) / rate_hz, str(c)) for n, _, c in found]
    recording = core.Recording(
        Path(raw.filenames[0]).name if any(raw.filenames) else "a recording from MNE",
        uv,
        tuple(raw.ch_names[row] for row in rows),
        rate_hz,
        tuple(sorted(markers, key=lambda marker: marker.t)),
        int(np.isnan(uv).any(axis=0).sum()),
        raw.info["line_freq"] if raw.info["line_freq"] in (50, 60) else None,
    )
    with collecting_warnings() as warnings:
        [recording] = renamed([recording], _texts(events)) if events else [recording]
    return _shown(with_plain_cues(recording), warnings)


def to_mne(recording: core.Recording) -> "mne.io.RawArray":
    """A copy in volts. A gap is zeros under the annotation BAD_ACQ_SKIP, which MNE skips."""
    import mne

    [recording] = as_recordings(recording)
    rate_hz, lost = recording.rate_hz, np.isnan(recording.uv).any(axis=0)
    gaps = np.flatnonzero(np.diff(lost, prepend=False, append=False)).reshape(-1, 2) / rate_hz
    events = [(m.t, m.duration_s, m.label) for m in recording.markers]
    events += [(start_t, end_t - start_t, _GAP) for start_t, end_t in gaps.tolist()]
    info = mne.create_info(list(recording.channels), rate_hz, "eeg")
    info["line_freq"] = recording.mains_hz
    raw = mne.io.RawArray(np.nan_to_num(recording.uv) * 1e-6, info, verbose="ERROR")
    annotations = mne.Annotations(*(zip(*events, strict=True) if events else ((), (), ())))
    return raw.set_annotations(annotations, emit_warning=False, verbose="ERROR")


def as_recordings(given: Recordings) -> list[core.Recording]:
    many = isinstance(given, Iterable) and not isinstance(given, str)
    found: list[Any] = list(given) if many and isinstance(given, Iterable) else [given]
    for each in found:
        if not isinstance(each, core.Recording):
            raise InputError(
                f"This needs recordings, and got {type(each).__name__}. "
                "Make each with read(path) or from_mne(raw)."
            )
    if not found:
        raise InputError("There is no recording. Give at least one.")
    return found


def as_names(given: Sequence[str] | None, what: str) -> tuple[str, ...] | None:
    if isinstance(given, str):
        raise InputError(f'{what} is the text {given!r}. Give a list, as in {what}=["C3", "C4"].')
    return None if given is None else tuple(given)


def as_path(given: FilePath) -> Path:
    if not isinstance(given, str | PathLike):
        raise InputError(f"This needs a file's path, and got {type(given).__name__}.")
    return Path(given).expanduser()


def choose_mains(given_hz: float | None, recordings: Sequence[core.Recording]) -> float:
    """What was given, or else the first recording that knows."""
    if given_hz not in (None, 50, 60):
        raise InputError(f"Mains power is 50 or 60 Hz, not {given_hz}. Give one of them.")
    known = (given_hz, *(recording.mains_hz for recording in recordings), DEFAULT_MAINS_HZ)
    return next(mains_hz for mains_hz in known if mains_hz)


def _texts(events: Mapping[str, str]) -> dict[str, str]:
    """Trigger codes may be given as numbers."""
    if not isinstance(events, Mapping):
        raise InputError('events must say what to call each, as in events={"T1": "left"}.')
    return {str(old): str(new) for old, new in events.items()}


def _shown(recording: core.Recording, warnings: Sequence[str]) -> Recording:
    parts = {field.name: getattr(recording, field.name) for field in fields(core.Recording)}
    return Recording(**parts, warnings=tuple(warnings))
