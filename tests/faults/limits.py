"""Promise 6: no settings file loosens a limit. The drives show that tighter ones are obeyed."""

import tempfile
from pathlib import Path

from brainrover.config.file import load_config
from brainrover.core.errors import InputError
from tests.faults.scenario import LIMITS


def attempts():
    for key, limit in LIMITS.items():
        looser = [limit * 1.01, "inf"] if key.startswith("max_") else [limit * 0.99, 0]
        yield from (f"{key} = {value}" for value in [*looser, -1, "nan", '"off"'])
    yield "enabled = false"


def is_accepted(line):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "robot.toml")
        path.write_text(f"[safety]\n{line}\n")
        try:
            load_config(path)
        except InputError:
            return False
    return True
