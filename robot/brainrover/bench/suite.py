"""The robot's benchmarks, in a data folder of their own."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

from brainrover.bench.endurance import measure_endurance
from brainrover.bench.figures import Figure
from brainrover.bench.latency import measure_latency
from brainrover.bench.pictures import measure_pictures
from brainrover.bench.processes import need_linux
from brainrover.bench.program import measure_program
from brainrover.config.file import update_config
from brainrover.decoding.model import load_model
from brainrover.storage.data_folder import DEFAULT_WEARER, Active, Store
from brainrover.storage.shipped import STOCK_ALPHA_MODEL


def measure_robot(model: Path | None, quick: bool) -> Iterator[Figure]:
    need_linux()
    model = model or STOCK_ALPHA_MODEL
    bundle = load_model(model)
    channels, paradigm = list(bundle.channels), bundle.paradigm
    with tempfile.TemporaryDirectory(prefix="brainrover-bench-") as folder:
        store = Store(Path(folder))
        update_config(store.config_path, {"eeg": {"channels": channels}})
        name = store.add_model(DEFAULT_WEARER, "bench", model.read_bytes())
        store.activate(Active(DEFAULT_WEARER, name))
        yield from measure_pictures(1 if quick else 8)
        yield from measure_program(store, paradigm, 5 if quick else 30)
        yield from measure_latency(store, paradigm, 8 if quick else 60)
        yield from measure_endurance(store, paradigm, 0.05 if quick else 8)
