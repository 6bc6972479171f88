"""Every benchmark, on a model trained for the purpose from synthetic signal."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from brainrover.bench.figures import Figure
from brainrover.bench.processes import ROBOT_PROGRAM, need_linux
from brainrover.core.errors import BrainroverError
from brainrover.decoding.model import save_model
from brainrover_host.bench import peers, scaling


def measure_all(quick: bool) -> Iterator[Figure]:
    need_linux()
    times = 2 if quick else 10
    with tempfile.TemporaryDirectory(prefix="brainrover-bench-") as name:
        model = Path(name) / "imagery.brm"
        save_model(scaling.train("imagery", scaling.calibration("imagery")).bundle, model)
        yield from peers.measure_step(model, 3 if quick else 20)
        yield from scaling.measure_ssvep_step(100 if quick else 800)
        yield from _measure_robot(model, quick)
        yield from scaling.measure_reading(Path(name), times)
        yield from scaling.measure_training(times)
        yield from scaling.measure_evaluating(times)
        yield from scaling.measure_import()


def _measure_robot(model: Path, quick: bool) -> Iterator[Figure]:
    """In a process of its own, which has none of the laptop's libraries in memory."""
    command = [*ROBOT_PROGRAM, "bench", "--json", "--model", str(model), *["--quick"] * quick]
    takes = "half a minute" if quick else "several minutes"
    print(f"Measuring the robot's program, which takes {takes}...", file=sys.stderr)
    done = subprocess.run(command, capture_output=True, text=True)
    if done.returncode:
        raise BrainroverError(f"The robot's benchmark failed:\n{done.stderr}")
    for figure in (Figure(**fields) for fields in json.loads(done.stdout)):
        if figure.name == "Peak memory":
            peer_name = f"the decoder alone, in {peers.PEER}"
            figure = replace(figure, peer=peers.peer_memory_mb(model), peer_name=peer_name)
        yield figure
