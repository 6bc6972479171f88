"""MATLAB and NumPy files, which have no fixed layout: the recording is found among the arrays."""

import logging
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.io import loadmat

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover_host.files.assembly import Table, assemble
from brainrover_host.files.channels import code_label
from brainrover_host.files.columns import MARKING, Column, Role, Run, as_told, role_by_name
from brainrover_host.files.labels import listed
from brainrover_host.files.matlab_check import check_elements
from brainrover_host.files.problems import library_reading, not_continuous
from brainrover_host.files.source import Saved, Source

Variables = Mapping[str, Any]  # by their whole names, such as `data(2).X`

_LEAST_ROWS = 50
_MOST_COLUMNS = 300
_SIGNAL = re.compile(r"samples|(eeg|raw)?_?(data|signals?)|eeg|raw|cnt|[xys]", re.I)
_RATE = re.compile(r"f_?s|s_?(r|rate|freq)|fsample|(sampl\w*?)?_?(rate|freq\w*)(_?hz)?", re.I)
_NAMES = re.compile(r"ch\w*|clab|labels?|electrodes?\w*|names", re.I)
_EVENTS = re.compile(r"event|mark|mrk|stim|trig|label|class|onset", re.I)
# Events by sample, from 1, beside their classes: Berlin's toolbox, BNCI Horizon and BioSig.
_ONSETS = {"pos": "y", "trial": "y", "POS": "TYP"}
_log = logging.getLogger(__name__)


def read_numpy(source: Source) -> Saved:
    with library_reading(source, "a NumPy array"):
        array = np.array(np.load(source.plain, mmap_mode="r", allow_pickle=False))
    return _read(source, {"data": array.squeeze()})


def read_matlab(source: Source) -> Saved:
    with library_reading(source, "MATLAB"), source.plain.open("rb") as file:
        check_elements(source, file)
        variables = dict(_leaves("", loadmat(file, simplify_cells=True)))
    for prefix in ("", "EEG."):
        if {f"{prefix}{name}" for name in ("nbchan", "srate", "data")} <= set(variables):
            if _is_number(trials := variables.get(f"{prefix}trials", 1)) and trials > 1:
                raise not_continuous(source, f"an EEGLAB data set of {trials:g} epochs")
            from brainrover_host.files.through_mne import read_eeglab  # MNE is slow to import

            return read_eeglab(source)
    return _read(source, variables)


def _leaves(name: str, value: Any) -> Iterator[tuple[str, Any]]:
    if hasattr(value, "_fieldnames"):
        value = {field: getattr(value, field) for field in value._fieldnames}
    if isinstance(value, np.ndarray) and value.dtype.kind in "OU":
        value = list(value.ravel())
    if isinstance(value, dict):
        for key, inner in value.items():
            if not key.startswith("__"):
                yield from _leaves(f"{name}.{key}".lstrip("."), inner)
    elif isinstance(value, list) and not all(isinstance(each, str) for each in value):
        for number, inner in enumerate(value, 1):
            yield from _leaves(f"{name}({number})", inner)
    else:
        yield name, value


def _read(source: Source, variables: Variables) -> Saved:
    arrays = {name: value for name, value in variables.items() if _is_numbers(value)}
    long = {n: a for n, a in arrays.items() if a.ndim and max(a.shape) >= _LEAST_ROWS}
    if not long:
        raise InputError(
            f"{source} is a MATLAB or NumPy file with no array long enough to be a recording; it "
            f"has {listed(list(variables)) or 'nothing'}. Save the samples, a column to a channel."
        )
    largest = max(long, key=lambda name: long[name].size)
    if long[largest].ndim > 2 or (
        min(long[largest].shape) > _MOST_COLUMNS and long[largest].ndim > 1
    ):
        shape = " by ".join(map(str, long[largest].shape))
        raise not_continuous(source, f"a MATLAB or NumPy file of trials ({largest} is {shape})")
    rivals = [n for n, a in long.items() if a.ndim == 2 and a.size >= long[largest].size / 10]
    if not rivals:
        return assemble(source, _table(source, variables, largest))
    usual = [name for name in rivals if _SIGNAL.fullmatch(_last(name))] or rivals
    if len({re.sub(r"\(\d+\)", "", name) for name in usual}) > 1:
        raise InputError(
            f"{source} is a MATLAB file with several arrays that could be the recording: "
            f"{listed(usual)}. Save each in a file of its own; --label gives each file its class."
        )
    if others := [name for name in rivals if name not in usual]:
        _log.warning("%s: reading %s, and not %s.", source, usual[0], listed(others))
    runs = [assemble(source, _table(source, _near(variables, name), name)) for name in usual]
    return runs[0] if len(runs) == 1 else _joined(source, runs)


def _table(source: Source, variables: Variables, name: str) -> Table:
    """The array, with each vector of its length as one more column."""
    samples = variables[name]
    rows = max(samples.shape)
    named: list[tuple[str, Any]] = []
    if samples.ndim == 2:
        samples = samples if samples.shape[1] == rows else samples.T
        lists = {
            n: v for n, v in variables.items() if isinstance(v, list) and len(v) == len(samples)
        }
        names = next(
            (v for n, v in lists.items() if _NAMES.fullmatch(_last(n))), [""] * len(samples)
        )
        named = list(zip((each.strip() for each in names), samples, strict=True))
    vectors = {n: v for n, v in variables.items() if _is_numbers(v) and v.shape == (rows,)}
    named += [(_last(each), values) for each, values in vectors.items()]
    columns = [
        Column(number, title, role_by_name(title), _floats(values))
        for number, (title, values) in enumerate(named, 1)
    ]
    rates = (v for n, v in variables.items() if _RATE.fullmatch(_last(n)) and _is_number(v))
    rate_hz = next(map(float, rates), None)
    events = _events(variables, rate_hz, columns)
    unread = [
        each
        for each, value in variables.items()
        if _EVENTS.search(each) and each not in vectors and _is_numbers(value) and value.size
    ]
    if unread and not events and not any(column.role in MARKING for column in columns):
        _log.warning(
            "%s: left out %s, which may be events in a layout that brainrover does not know. "
            "Give them as a table with --events-file.",
            *(source, listed(unread)),
        )
    return Table(as_told(source, columns), rate_hz, events)


def _events(variables: Variables, rate_hz: float | None, columns: list[Column]) -> list[Run]:
    by_last = {_last(name): value for name, value in variables.items()}
    stims = by_last.get("stims", np.zeros(0))
    if _is_numbers(stims) and stims.shape[-1:] == (3,) and rate_hz:
        # OpenViBE's: the time, the code and the duration
        first_s = next((c.values[0] for c in columns if c.role is Role.TIME), 0)
        table = np.nan_to_num(_floats(stims)).reshape(-1, 3)
        return [
            (round((t - first_s) * rate_hz), round(s * rate_hz), code_label(c)) for t, c, s in table
        ]
    for onset, kind in _ONSETS.items():
        starts, codes = (np.atleast_1d(by_last.get(name, ())) for name in (onset, kind))
        if not (_is_numbers(starts) and _is_numbers(codes) and starts.shape == codes.shape):
            continue
        if starts.ndim == 1 and 0 < len(starts) < len(columns[0].values):
            words = by_last.get("classes")
            names = {str(n): w for n, w in enumerate(words, 1)} if isinstance(words, list) else {}
            if not set(labels := list(map(code_label, _floats(codes)))) <= set(names):
                names = {}
            rows = np.nan_to_num(_floats(starts)).astype(int) - 1
            return [(row, 1, names.get(c, c)) for row, c in zip(rows, labels, strict=True)]
    return []


def _near(variables: Variables, name: str) -> Variables:
    """Without the variables of the other runs."""
    run = name[: name.rfind(")") + 1]
    if not run:
        return variables
    cells = run[: run.rfind("(") + 1]
    return {n: v for n, v in variables.items() if n.startswith(run) or not n.startswith(cells)}


def _joined(source: Source, runs: list[Saved]) -> Saved:
    """One after another, with a gap of a second between them."""
    first = runs[0].recording
    if len({(run.recording.channels, run.recording.rate_hz) for run in runs}) > 1:
        raise InputError(
            f"{source} is a MATLAB file of runs whose channels or rates differ. "
            "Save each run in a file of its own."
        )
    _log.warning("%s: its %d runs are joined, a second apart.", source, len(runs))
    gap = np.full((len(first.channels), round(first.rate_hz)), np.nan)
    parts, markers, start_s = [], [], 0.0
    for recording in (run.recording for run in runs):
        markers += [replace(marker, t=marker.t + start_s) for marker in recording.markers]
        parts += [recording.uv, gap]
        start_s += recording.duration_s + gap.shape[1] / first.rate_hz
    uv = np.hstack(parts[:-1])
    return Saved(Recording(first.name, uv, first.channels, first.rate_hz, tuple(markers)), None)


def _last(name: str) -> str:
    return re.sub(r"\(\d+\)", "", name).rpartition(".")[2]


def _floats(values: Any) -> Any:
    floats = np.array(values, dtype=np.float64)
    floats[~(np.abs(floats) < 1e20)] = np.nan
    return floats


def _is_numbers(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.dtype.kind in "fiub"


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float | np.integer | np.floating) and bool(0 < value < 1e9)
