"""Make the PhysioNet part of BRAINROVER_DATA from the published files.

    python tools/physionet.py PUBLISHED OUT [--everyone]

PUBLISHED holds S001/S001R01.edf and so on, from the EEG Motor Movement/Imagery Dataset (Schalk et
al. 2004, https://physionet.org/content/eegmmidb/1.0.0/, ODC-By 1.0). For each person, OUT gets:

    imagery/S001/R04.edf, ...   the imagery runs, on 18 of the 64 channels and otherwise unchanged
    alpha/S001/                 O1 and O2 at 200 Hz, spliced from runs 1 (eyes open) and 2 (closed):
        calibration.edf         eight cues of 5 s, `open` and `closed` in turn
        commands.edf, .tsv      an 8 s `frame` every 13 s, of which a third are idle; their answers
        switch.edf, .tsv        open eyes, with closures of 4 s; their onsets
        clips.edf               all that the calibration did not use, labelled

The last three hold the same 35 s or so of each state, which is played round and round. None of it
is in the calibration. In the first two, the signal changes 0.5 to 1.1 s after its cue: a delay that
is fixed for each person, give or take 0.2 s. The same files always give the same result.
"""

import argparse
import sys
from pathlib import Path

import edfio
import numpy as np
from scipy import signal

from brainrover.core.errors import InputError
from brainrover.paradigms.alpha.codes import BIT_S, CODES, FRAME_S, NONE
from brainrover.storage.atomic import replacing, write_atomic

# The people behind docs/results.md.
ALPHA, HANDS, FEET = (1, 3, 15), tuple(range(1, 24, 2)), (1, 15)
HAND_RUNS, FEET_RUNS = (4, 8, 12), (6, 10, 14)
KEPT = {"FC3", "FCZ", "FC4", "C3", "CZ", "C4", "CP3", "CP1", "CPZ", "CP2", "CP4", "FP1"}
KEPT |= {"P3", "PZ", "P4", "O1", "OZ", "O2"}
BACK = ("O1", "O2")
RATE_HZ = 200
_FADE = 10  # samples over which one stretch gives way to the next
_LEAST_S = 45
_FRAMES, _FRAME_EVERY_S, _CLOSURES, _CLOSURE_S = 15, 13.0, 10, 4.0


class Tape:
    """One state's signal, handed out in order. At its end it starts again."""

    def __init__(self, uv: np.ndarray) -> None:
        self.uv, self.at = uv, 0

    def take(self, count: int) -> np.ndarray:
        """It may give fewer. `_FADE` more follow them, to be faded out."""
        if self.at + 3 * _FADE > self.uv.shape[1]:
            self.at = 0
        start, self.at = self.at, min(self.at + count, self.uv.shape[1] - _FADE)
        return self.uv[:, start : self.at + _FADE]

    def rest(self) -> "Tape":
        return Tape(self.uv[:, self.at + _FADE :])


def splice(tapes: dict[str, Tape], closures: list[tuple[float, float]], length_s: float):
    """Open eyes, but for these spans. Each joint is faded at constant power, so it has no step."""
    edges = [round(t * RATE_HZ) for t in (*np.ravel(closures), length_s)]
    uv, at = np.zeros((len(BACK), edges[-1] + _FADE)), 0
    rising = np.linspace(0, np.pi / 2, _FADE)
    for number, end in enumerate(edges):
        while at < end:
            piece = tapes["closed" if number % 2 else "open"].take(end - at).copy()
            if at:
                piece[:, :_FADE] *= np.sin(rising)
                uv[:, at : at + _FADE] *= np.cos(rising)
            uv[:, at : at + piece.shape[1]] += piece
            at += piece.shape[1] - _FADE
    return uv[:, :at]


def make_alpha(published: Path, person: int, folder: Path) -> None:
    random = np.random.default_rng(person)
    tapes = {"open": _baseline(published, person, 1), "closed": _baseline(published, person, 2)}
    delay_s = random.uniform(0.5, 1.1)

    def late(spans):
        lag_s = delay_s + random.uniform(-0.2, 0.2)
        return [(start + lag_s, end + lag_s) for start, end in spans]

    cues = [(2.0 + 5 * n, 5.0, "closed" if n % 2 else "open") for n in range(8)]
    closures = [span for t, s, _ in cues[1::2] for span in late([(t, t + s)])]
    _write_edf(folder / "calibration.edf", splice(tapes, closures, 45), cues)
    tapes = {state: tape.rest() for state, tape in tapes.items()}

    commands = [NONE] * (_FRAMES // 3)
    commands += list(np.resize(random.permutation(list(CODES)), _FRAMES - len(commands)))
    frames = [(2 + n * _FRAME_EVERY_S, c) for n, c in enumerate(random.permutation(commands))]
    closures = [span for t, command in frames for span in late(_closed_spans(t, command))]
    uv = splice(tapes, closures, _FRAMES * _FRAME_EVERY_S)
    _write_edf(folder / "commands.edf", uv, [(t, FRAME_S, "frame") for t, _ in frames])
    _write_table(folder / "commands.tsv", "onset\tcommand", [f"{t:g}\t{c}" for t, c in frames])

    onsets = np.cumsum(random.uniform(19, 34, _CLOSURES)).round(2)
    uv = splice(tapes, [(t, t + _CLOSURE_S) for t in onsets], np.ceil(onsets[-1]) + 30)
    _write_edf(folder / "switch.edf", uv, [])
    _write_table(folder / "switch.tsv", "onset", [f"{t:g}" for t in onsets])

    each_s = min(tape.uv.shape[1] for tape in tapes.values()) // RATE_HZ
    uv = np.hstack([tape.uv[:, : each_s * RATE_HZ] for tape in tapes.values()])
    _write_edf(folder / "clips.edf", uv, [(0, each_s, "open"), (each_s, each_s, "closed")])


def make_imagery(published: Path, person: int, runs: tuple[int, ...], folder: Path) -> None:
    for run in runs:
        edf = _read(published, person, run)
        edf.drop_signals([label for label in edf.labels if _name(label) not in KEPT])
        _save(edf, folder / f"R{run:02}.edf")


def _closed_spans(onset_s: float, command: str) -> list[tuple[float, float]]:
    changes = np.flatnonzero(np.diff([0, *CODES.get(command, ()), 0]))
    return [(start, end) for start, end in (onset_s + BIT_S * changes).reshape(-1, 2)]


def _baseline(published: Path, person: int, run: int) -> Tape:
    signals = {_name(each.label): each for each in _read(published, person, run).signals}
    uv, rate_hz = np.array([signals[name].data for name in BACK]), signals["O1"].sampling_frequency
    changing = np.flatnonzero(np.diff(uv).any(axis=0))  # many runs end in flat padding
    if not changing.size or changing[-1] < _LEAST_S * rate_hz:
        raise InputError(
            f"{_path(published, person, run)} has under {_LEAST_S} s of signal. Download it again."
        )
    uv = uv[:, : changing[-1] + 1]
    uv -= uv.mean(axis=1, keepdims=True)
    return Tape(signal.resample_poly(uv, RATE_HZ, round(rate_hz), axis=1))


def _name(label: str) -> str:
    return label.rstrip(".").upper()


def _path(published: Path, person: int, run: int) -> Path:
    return published / f"S{person:03}" / f"S{person:03}R{run:02}.edf"


def _read(published: Path, person: int, run: int) -> edfio.Edf:
    path = _path(published, person, run)
    try:
        edf = edfio.read_edf(path, lazy_load_data=False)
    except (OSError, ValueError, LookupError, ArithmeticError) as error:
        raise InputError(f"{path} cannot be read ({error}). Download it again.") from error
    if lacking := KEPT - set(map(_name, edf.labels)):
        raise InputError(f"{path} has no {', '.join(sorted(lacking))}. Use the published file.")
    return edf


def _write_edf(path: Path, uv: np.ndarray, cues: list[tuple[float, float, str]]) -> None:
    signals = [
        edfio.EdfSignal(row, RATE_HZ, label=name, physical_dimension="uV")
        for name, row in zip(BACK, uv, strict=True)
    ]
    _save(edfio.Edf(signals, annotations=[edfio.EdfAnnotation(*cue) for cue in cues]), path)


def _save(edf: edfio.Edf, path: Path) -> None:
    path.parent.mkdir(parents=True, exist_ok=True)
    with replacing(path) as scratch:
        edf.write(scratch)


def _write_table(path: Path, heading: str, rows: list[str]) -> None:
    write_atomic(path, "".join(f"{row}\n" for row in (heading, *rows)).encode())


def make(published: Path, out: Path, everyone: bool = False) -> None:
    """Nothing is written unless every file is there, and no person's folder is replaced."""
    found = tuple(int(path.name[1:]) for path in sorted(published.glob("S[0-9][0-9][0-9]")))
    alpha, hands, feet = (found,) * 3 if everyone and found else (ALPHA, HANDS, FEET)
    runs = {person: HAND_RUNS + FEET_RUNS * (person in feet) for person in hands}
    needed = [(p, run) for p in hands for run in (1, 2) * (p in alpha) + runs[p]]
    if absent := [path for each in needed if not (path := _path(published, *each)).is_file()]:
        raise InputError(
            f"{len(absent)} published files are missing, such as {absent[0]}. Download them, or "
            "give --everyone to take just the people who are there."
        )
    folders = [out / f"alpha/S{p:03}" for p in alpha] + [out / f"imagery/S{p:03}" for p in hands]
    if taken := [folder for folder in folders if folder.exists()]:
        raise InputError(f"{taken[0]} exists, and is not overwritten. Choose another folder.")
    for person in hands:
        print(f"S{person:03}", file=sys.stderr)
        make_imagery(published, person, runs[person], out / f"imagery/S{person:03}")
        if person in alpha:
            make_alpha(published, person, out / f"alpha/S{person:03}")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("published", type=Path)
    parser.add_argument("out", type=Path)
    parser.add_argument("--everyone", action="store_true", help="all the people in PUBLISHED")
    try:
        make(**vars(parser.parse_args()))
    except (InputError, OSError) as error:
        parser.exit(2, f"{error}\n")
