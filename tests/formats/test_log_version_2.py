"""Logs of format version 2 open whole. Never rewrite the files in `v2/`.

They hold the synthetic signal and the events of the files in `v1/`, written again.
"""

from pathlib import Path

import numpy as np
import pytest

from brainrover.core.messages import Samples
from brainrover.runlog.reader import LogReader
from brainrover_host.commands.replay import replay

FORMATS = Path(__file__).parent


@pytest.mark.parametrize("name", ["calibration.mcap", "run.mcap"])
def test_a_log_holds_what_it_held_in_version_1(name):
    first, second = (LogReader(FORMATS / version / name) for version in ("v1", "v2"))
    assert (first.version, second.version) == (1, 2)
    assert (second.head.channels, second.model) == (first.head.channels, first.model)
    for then, now in zip(first.events(), second.events(), strict=True):
        if isinstance(then, Samples):
            np.testing.assert_array_equal(now.uv, then.uv)
            assert (now.start, now.time_s, now.lost) == (then.start, then.time_s, then.lost)
        else:
            assert now == then


def test_a_run_log_replays():
    replay(FORMATS / "v2" / "run.mcap")
