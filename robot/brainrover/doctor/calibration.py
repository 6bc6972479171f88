"""The guided calibration. Each stage is saved as it ends, so a later one cannot lose it."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from brainrover.config.file import update_config
from brainrover.doctor.questions import Maker
from brainrover.doctor.servo_arm import calibrate_arm
from brainrover.doctor.wheels import calibrate_on_floor, calibrate_raised
from brainrover.doctor.workbench import Workbench


def calibrate(bench: Workbench, maker: Maker, path: Path) -> Iterator[str]:
    """Yields each setting that is saved, as a line of TOML."""
    for stage in (calibrate_raised, calibrate_on_floor, calibrate_arm):
        changes = stage(bench, maker)
        lines = [
            f"{table}.{key} = {str(value).lower()}"
            for table, values in changes.items()
            for key, value in values.items()
        ]
        if lines and maker.confirm("\n".join([*lines, f"Save these in {path}?"])):
            bench = replace(bench, config=update_config(path, changes))
            yield from lines
