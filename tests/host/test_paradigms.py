"""Each paradigm has the parts that docs/architecture.md lists, so a new one cannot lack any."""

import pytest

from brainrover.control.registry import CONTROLLERS
from brainrover.decoding.paradigms import PARADIGMS
from brainrover.protocols import PROTOCOLS
from brainrover.sim.voices import VOICES
from brainrover_host.training.trainer import find_trainer


@pytest.mark.parametrize("name", PARADIGMS)
def test_a_paradigm_has_all_its_parts(name):
    assert find_trainer(name).METHODS
    assert PARADIGMS[name].controller in CONTROLLERS
    assert name in PROTOCOLS, "the console does not start without it"
    assert name in VOICES, "`run --sim` does not start without it"
