"""Measure the tests of signal quality, the clench and the switch, on real recordings.

    python tools/real_signal.py DATA MEASURE...

DATA holds the folders alpha, clench, closures, idle, imagery, p300 and ssvep.

refusals    The share of quarter seconds in which real EEG is called poor.
loose       Electrodes of real people turn into synthetic noise: how soon is that seen?
unfamiliar  Each person's signal under their own calibration, and under each other person's.
clench      Real clenches: the delay from the start of the muscle signal, and false ones elsewhere.
blinks      Commands while real blinks and clenches are added to a resting wearer.
switch      The switch on unspliced and spliced closures, and on an idle wearer.
"""

import argparse
import csv
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from random import Random

import numpy as np
from scipy.signal import butter, resample_poly, sosfilt, sosfiltfilt

from brainrover.core.head import HeadProfile
from brainrover.core.messages import Decision, Floats, Marker
from brainrover.core.recording import Recording
from brainrover.decoding.model import load_model
from brainrover.decoding.pipeline import decode_recording
from brainrover.eeg.clench import find_clenches
from brainrover.eeg.profile import measure_profile
from brainrover.eeg.quality import Expectation, QualityMonitor
from brainrover.paradigms.p300.stimulus import arrows
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import find_paradigm, open_decoder
from brainrover.sim.clips import ClipBrain, Clips
from brainrover.sim.loose import KINDS, loose_electrodes
from brainrover.storage.bundle import Bundle
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from brainrover_host.files import read_recording
from brainrover_host.training.run import train_model

_SETS = ("alpha", "closures", "idle", "imagery", "p300", "ssvep")
_EVENTS = {"T0": "rest", "T1": "left", "T2": "right"}
_OFF_AT_S, _WITHIN_S, _UNTIL_S = 20, 3, 35


@cache
def read(path: Path) -> Recording:
    """On the usual electrodes, and without the padding at the file's end."""
    recording, name = read_recording(path), path.parent.parent.name
    if name in ("imagery", "p300"):
        recording = recording.pick(find_paradigm(name).montage)
    recording = recording.relabel(_EVENTS) if name == "imagery" else recording
    end = np.flatnonzero(np.diff(recording.uv).any(axis=0))[-1]
    return replace(recording, uv=recording.uv[:, :end])


def people(data: Path, name: str) -> Iterator[tuple[HeadProfile | None, list[Recording]]]:
    """The profile of each person's first recording, and all of their recordings."""
    for person in sorted((data / name).iterdir()) if name != "idle" else [data / name]:
        recordings = [read(path) for path in sorted(person.glob("*.edf"))]
        yield measure_profile(recordings[:1]), recordings


def watched(uv: Floats, like: Recording, profile: HeadProfile | None) -> QualityMonitor:
    expected = Expectation(range(len(uv)), profile)
    monitor = QualityMonitor(like.channels, like.rate_hz, 50, like.duration_s, expected)
    monitor.push(uv)
    return monitor


def refusals(data: Path) -> None:
    for name in _SETS:
        for calibrated in (False, True):
            poor = []
            for profile, recordings in people(data, name):
                poor.append([])
                for each in recordings[calibrated:]:
                    monitor = watched(each.uv, each, profile if calibrated else None)
                    times = np.arange(1, each.duration_s, 0.25)
                    poor[-1] += [bool(monitor.trouble(range(len(each.uv)), t, t)) for t in times]
            shares = np.mean(np.concatenate(poor)), max(map(np.mean, poor))
            print(f"{name}, {calibrated=}: {shares[0]:.2%}; the worst person {shares[1]:.2%}")


def loose(data: Path) -> None:
    rng, found = np.random.default_rng(1), defaultdict(list)
    for profile, (*_, each) in (person for name in _SETS for person in people(data, name)):
        count, rate_hz = len(each.uv), each.rate_hz
        for kind, step, head in ((k, s, h) for k in KINDS for s in (1, 2) for h in (None, profile)):
            uv = each.uv[:, : round(_UNTIL_S * rate_hz)] - each.uv[:, :1]
            start = round(_OFF_AT_S * rate_hz)
            uv[::step, start:] = loose_electrodes(kind, uv[::step, start:].shape, rate_hz, rng)
            monitor, times = watched(uv, each, head), np.arange(_OFF_AT_S, _UNTIL_S, 0.25)
            poor = np.array([bool(monitor.trouble(range(count), t - 1, t)) for t in times])
            delay_s = poor.argmax() / 4 if poor.any() else np.inf
            named = [bool(monitor.trouble([row], _UNTIL_S, _UNTIL_S)) for row in range(count)]
            right = step == 1 or named == [row % 2 == 0 for row in range(count)]
            found[kind].append((delay_s, poor[4 * _WITHIN_S :].mean(), right, step))
    for kind, rows in found.items():
        delays_s, held, right, steps = np.array(rows).T
        print(
            f"{kind}: {np.sum(delays_s <= _WITHIN_S)} of {len(rows)} within {_WITHIN_S} s, median "
            f"{np.median(delays_s):.2f} s; poor for {held.mean():.1%} of the time after that; "
            f"with half off, just those are named in {right[steps == 2].mean():.0%}"
        )


def unfamiliar(data: Path) -> None:
    warned: dict[bool, list[bool]] = {True: [], False: []}
    for name in ("alpha", "imagery", "p300", "ssvep"):
        everyone = list(people(data, name))
        for profile, theirs in everyone:
            for _, recordings in everyone:
                each = recordings[-1]
                monitor = watched(each.uv[:, : round(60 * each.rate_hz)], each, profile)
                warned[recordings is theirs].append(monitor.unfamiliar)
    for own, flags in warned.items():
        print(f"{own=}: warned after a minute in {sum(flags)} of {len(flags)}")


def clench(data: Path) -> None:
    delays_s = []
    for each in map(read, sorted((data / "clench").glob("*.edf"))):
        muscle = sosfilt(
            butter(4, 70, "high", fs=each.rate_hz, output="sos"), each.uv - each.uv[:, :1]
        )
        size = np.convolve(np.median(np.abs(muscle), axis=0), np.ones(5) / 5, "same")
        for found in find_clenches(each):
            # It started at the first rise to five times the usual, within the last 1.5 s.
            before = size[round((found.t - 1.5) * each.rate_hz) : round(found.t * each.rate_hz)]
            quiet = np.convolve(before > 5 * np.median(size), np.ones(25))[: len(before)] == 0
            delays_s.append((len(before) - np.flatnonzero(quiet)[-1]) / each.rate_hz)
    print(
        f"{len(delays_s)} clenches: median {np.median(delays_s):.2f} s, most {max(delays_s):.2f} s"
    )
    others = [each for name in _SETS for _, some in people(data, name) for each in some]
    minutes = sum(each.duration_s for each in others) / 60
    print(f"Elsewhere: {sum(len(find_clenches(each)) for each in others)} in {minutes:.0f} minutes")


def blinks(data: Path) -> None:
    files = [read(path) for path in sorted((data / "clench").glob("*.edf"))]
    for name, first, last in (("imagery", "R04", "R12"), ("p300", "calibration", "test")):
        counts: Counter[str] = Counter()
        for person in sorted((data / name).iterdir()):
            bundle = train_model(name, [read(person / f"{first}.edf")]).bundle
            brain = ClipBrain(Clips([read(person / f"{last}.edf")]))
            for each in files:
                # Its own EEG would double the wearer's, so only the stretch of artefacts is added.
                from_t, to_t = each.markers[1].t, each.markers[-1].t
                uv = sosfiltfilt(butter(2, 0.3, "high", fs=each.rate_hz, output="sos"), each.uv)
                uv = resample_poly(uv, round(brain.rate_hz), round(each.rate_hz), axis=1)
                t = np.arange(uv.shape[1]) / brain.rate_hz
                rest = Recording("", brain.read(len(t)), brain.channels, brain.rate_hz, _flashes(t))
                spoilt = replace(rest, uv=rest.uv + uv * ((t > from_t) & (t < to_t)))
                counts["minutes"] += (to_t - from_t) / 60
                foreign = replace(rest, uv=uv)
                for way, decisions in (
                    ("the clench file alone", decode_recording(bundle, foreign)),
                    ("at rest", decode_recording(bundle, rest)),
                    ("with artefacts, by the bare decoder", _bare(bundle, spoilt)),
                    ("with artefacts", decode_recording(bundle, spoilt)),
                ):
                    driving = [d.t for d in decisions if d.command not in (None, "stop")]
                    counts[way] += sum(from_t < at < to_t + 2 for at in driving)
        print(name, {way: round(count) for way, count in counts.items()})


def _flashes(t: Floats) -> tuple[Marker, ...]:
    markers, random = [], Random(0)
    for start_t in np.arange(1, t[-1] - 10, 10).tolist():
        markers.append(Marker(start_t, "select"))
        order = arrows(8, random).order
        markers += [Marker(start_t + 0.1 + n / 4, f"flash/{item}") for n, item in enumerate(order)]
    return tuple(markers)


def _bare(bundle: Bundle, recording: Recording) -> list[Decision]:
    decoder = open_decoder(bundle, DecoderOptions(recording.rate_hz))
    for marker in recording.markers:
        decoder.mark(marker)
    return decoder.push(recording.uv)


def switch(data: Path) -> None:
    shipped = load_model(STOCK_ALPHA_MODEL)
    for name, pattern in (("closures", "session*.edf"), ("alpha", "switch.edf")):
        for own in (True, False):
            rows = []
            for person in sorted((data / name).iterdir()):
                calibration = read(person / "calibration.edf")
                bundle = train_model("alpha", [calibration]).bundle if own else shipped
                rows.append(_closures(bundle, sorted(person.glob(pattern))))
            print(f"{name}, {own=}: hit, delay, repeats, false", np.mean(rows, axis=0).round(3))
    idle = [read(path) for path in sorted((data / "idle").glob("*.edf"))]
    minutes = sum(each.duration_s for each in idle) / 60
    print(f"idle: {sum(len(_fired(shipped, each)) for each in idle)} in {minutes:.0f} minutes")


def _fired(bundle: Bundle, recording: Recording) -> list[float]:
    return [d.t for d in decode_recording(bundle, recording, switch=True) if d.command == "switch"]


def _closures(bundle: Bundle, files: Sequence[Path]) -> tuple[float, ...]:
    """A hit comes 0.5 to 5 s after the cue, and a repeat up to 1.5 s after the closure's end."""
    reports, false, open_s = [], 0, 0.0
    for path in files:
        times = _fired(bundle, read(path))
        false, open_s = false + len(times), open_s + read(path).duration_s
        with path.with_suffix(".tsv").open() as table:
            for row in csv.DictReader(table, delimiter="\t"):
                onset, length_s = float(row["onset"]), float(row.get("duration", 4))
                reports.append([t - onset for t in times if 0.5 < t - onset <= length_s + 1.5])
                false, open_s = false - len(reports[-1]), open_s - length_s
    hits = [each[0] for each in reports if each and each[0] <= 5]
    repeats = sum(len(each[1:]) for each in reports) / len(reports)
    return len(hits) / len(reports), float(np.median(hits)), repeats, 60 * false / open_s


if __name__ == "__main__":
    measures = {f.__name__: f for f in (refusals, loose, unfamiliar, clench, blinks, switch)}
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("data", type=Path)
    parser.add_argument("measure", choices=measures, nargs="+")
    options = parser.parse_args()
    for chosen in options.measure:
        measures[chosen](options.data)
