"""Whether reading and training grow in step with the recording."""

import subprocess
import sys
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from brainrover.bench.figures import Figure
from brainrover.core.recording import Recording
from brainrover.plugins.decoder import DecoderOptions
from brainrover.plugins.paradigm import find_paradigm, open_decoder
from brainrover.runlog.recordings import write_recording
from brainrover.sim.brain import synthesize
from brainrover.sim.calibration import synthetic_calibration
from brainrover.sim.study import RATE_HZ
from brainrover_host.api.evaluating import evaluate
from brainrover_host.api.models import Model
from brainrover_host.files import read_recording
from brainrover_host.files.edf_export import write_edf
from brainrover_host.training.trainer import Trained, find_trainer

_EIGHT = ("C3", "Cz", "C4", "CP3", "CP4", "FC3", "FC4", "Pz")


def train(paradigm: str, recording: Recording) -> Trained:
    trainer = find_trainer(paradigm)
    return trainer.train([recording], trainer.METHODS[0], 50, lambda *_: None)


def calibration(paradigm: str, times: int = 1, channels: tuple[str, ...] = ()) -> Recording:
    """A synthetic wearer's usual calibration, made this many times as long."""
    channels = channels or find_paradigm(paradigm).montage
    once = synthetic_calibration(paradigm, channels, RATE_HZ)
    markers = [replace(m, t=m.t + n * once.duration_s) for n in range(times) for m in once.markers]
    return synthesize(channels, RATE_HZ, times * once.duration_s, markers)


def measure_training(times: int) -> Iterator[Figure]:
    work = partial(train, "imagery", calibration("imagery", 2, _EIGHT))
    yield Figure("Training imagery on 120 trials of 8 channels", _seconds(work), "s", "under 10")
    for paradigm in ("alpha", "imagery", "p300"):
        usual, long = (partial(train, paradigm, calibration(paradigm, n)) for n in (1, times))
        yield _growth(f"Training {paradigm}", _seconds, "s", usual, long, times)


def measure_ssvep_step(hops: int) -> Iterator[Figure]:
    recording = calibration("ssvep")
    decoder = open_decoder(train("ssvep", recording).bundle, DecoderOptions(RATE_HZ))
    pieces = np.split(recording.uv[:, : 40 * hops], hops, axis=1)  # of 0.2 s, a decision in each
    took_s = _least_seconds(lambda: [decoder.push(uv) for uv in pieces])
    yield Figure("A live SSVEP step", 1000 * took_s / hops, "ms", "under 1")


def measure_evaluating(times: int) -> Iterator[Figure]:
    for paradigm in ("alpha", "imagery", "p300", "ssvep"):
        model, long = Model(train(paradigm, calibration(paradigm))), calibration(paradigm, times)
        unseen = synthesize(long.channels, RATE_HZ, long.duration_s, long.markers, seed=1)
        speed = long.duration_s / _least_seconds(partial(evaluate, model, unseen))
        yield Figure(f"Evaluating {paradigm}", speed, "times real time", "200 or more")


def measure_import() -> Iterator[Figure]:
    program = "import time; t = time.time(); import brainrover_host; print(time.time() - t)"
    took_s = min(float(subprocess.check_output([sys.executable, "-c", program])) for _ in range(3))
    yield Figure("Importing brainrover_host", took_s, "s", "under 0.3")


def measure_reading(folder: Path, times: int) -> Iterator[Figure]:
    recordings = calibration("imagery"), calibration("imagery", times)
    for suffix, write in (("edf", write_edf), ("mcap", write_recording), ("csv", _write_csv)):
        paths = folder / f"usual.{suffix}", folder / f"long.{suffix}"
        for path, recording in zip(paths, recordings, strict=True):
            write(path, recording)
        usual, long = (partial(read_recording, path) for path in paths)
        yield _growth(f"Reading .{suffix}", _least_seconds, "s", usual, long, times)
        yield _growth(f"Memory to read .{suffix}", _megabytes, "MB", usual, long, times)


Work = Callable[[], object]


def _growth(
    name: str, measure: Callable[[Work], float], unit: str, usual: Work, long: Work, times: int
) -> Figure:
    usual()  # imports and caches are paid for once
    linear = f"{times} times that of the usual length"
    name = f"{name}, {times} times the usual length"
    return Figure(name, measure(long), unit, "linear", times * measure(usual), linear)


def _seconds(work: Work) -> float:
    began_s = time.process_time()
    work()
    return time.process_time() - began_s


def _least_seconds(work: Work) -> float:
    """Some files are read in milliseconds, which one hiccup would double."""
    return min(_seconds(work) for _ in range(3))


def _megabytes(work: Work) -> float:
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _write_csv(path: Path, recording: Recording) -> None:
    t = np.arange(recording.uv.shape[1]) / recording.rate_hz
    header = ",".join(["time", *recording.channels])
    np.savetxt(path, np.vstack([t, recording.uv]).T, "%.3f", ",", header=header, comments="")
