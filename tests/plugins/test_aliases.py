"""What the manual of 9432a39 showed still works, from the import paths that it had."""

from importlib import import_module
from unittest.mock import patch

import pytest

from brainrover.aliases import MOVED

SHOWN = {
    "robot": "Robot",
    "messages": "Marker Decision Intent Motion Samples",
    "events": "Readings Arming",
    "errors": "InputError",
    "devices": "Devices EegSource Motors Sonars Button Sounds Arm Camera",
    "resources": "STOCK_ALPHA_MODEL",
    "protocols": "PROTOCOLS Protocol Step",
    "control.gate": "Gate",
    "control.registry": "CONTROLLERS",
    "control.controller": "Controller Plan Senses",
    "decoding.paradigms": "PARADIGMS Paradigm",
    "decoding.pipeline": "Pipeline",
    "decoding.model": "load_model",
    "eeg.live": "Board Connection Batch LiveSource",
    "eeg.sources": "BOARDS",
    "loop.cueing": "CUES Cues",
    "service.view": "View",
    "sim.course": "Thing load_course",
    "sim.missions": "MISSIONS Mission",
    "sim.pilots": "PILOTS",
    "sim.study": "Study",
    "sim.trial": "Trial",
    "sim.voices": "VOICES Voice Act",
}


@pytest.mark.parametrize("module", sorted({*SHOWN, *MOVED}))
def test_each_name_is_where_it_was(module):
    names = vars(import_module(f"brainrover.{module}"))
    assert set(SHOWN.get(module, "").split()) <= set(names)


def test_the_simulator_s_example_runs():
    from brainrover.resources import STOCK_ALPHA_MODEL

    from brainrover.decoding.model import load_model
    from brainrover.sim.course import Thing, load_course
    from brainrover.sim.study import Study

    trial = Study(load_course("rooms"), "step", load_model(STOCK_ALPHA_MODEL)).trial(seed=0)
    while trial.rig.world.speed_m_s < 0.2:
        trial.tick()
    rig = trial.rig
    rig.twin.unplug()
    for _ in range(10):
        trial.tick()
    assert trial.status.fault
    rig.eeg.fault, rig.sonars.lies["front"] = "muscle", 3.0
    rig.sonars.dead.add("front"), rig.sonars.frozen.add("left"), rig.garble_serial(0.1)
    rig.twin.plug_in(), rig.twin.reset()
    rig.world.add_wall((1, 0), (1, 2)), rig.world.add_thing(Thing(x_m=2, y_m=1))
    trial.tick()


def test_what_is_put_in_the_old_tables_takes_effect():
    from dataclasses import replace

    from brainrover.control.registry import CONTROLLERS
    from brainrover.decoding.paradigms import PARADIGMS, Paradigm
    from brainrover.loop.cueing import CUES
    from brainrover.protocols import PROTOCOLS
    from brainrover.resources import STOCK_ALPHA_MODEL
    from brainrover.sim.pilots import PILOTS
    from brainrover.sim.voices import VOICES
    from brainrover_host.cues import TELLING

    from brainrover.decoding.model import load_model
    from brainrover.plugins import paradigm as now
    from brainrover.sim.course import load_course
    from brainrover.sim.study import Study

    before = dict(now.PARADIGMS)
    assert PARADIGMS["alpha"] == Paradigm("brainrover.decoding.alpha", ("O1", "O2"), "step")
    assert CONTROLLERS["step"] == "brainrover.control.step" and TELLING["p300"] == {"target"}
    with patch.dict(PARADIGMS), patch.dict(CONTROLLERS):
        VOICES["mine"] = VOICES["alpha"]  # in any order
        PARADIGMS["mine"] = Paradigm("brainrover.decoding.alpha", ("O1", "O2"), "hop")
        PROTOCOLS["mine"], CUES["mine"] = PROTOCOLS["alpha"], CUES["alpha"]
        CONTROLLERS["hop"], PILOTS["hop"] = CONTROLLERS["step"], PILOTS["step"]
        course = load_course("rooms").model_copy(update={"drivers": {"hop": ("mine",)}})
        bundle = replace(load_model(STOCK_ALPHA_MODEL), paradigm="mine")
        trial = Study(course, "hop", bundle).trial(seed=0)
        while trial.clock() < 90 and trial.rig.world.path_m < 0.5:
            trial.tick()
        assert trial.rig.world.path_m >= 0.5 and now.PARADIGMS["mine"].calibration.trials == 4
    assert list(now.PARADIGMS.items()) == list(before.items())


def test_a_voice_still_acts_by_its_old_method():
    from types import SimpleNamespace

    from brainrover.sim.voices import Act, Voice

    class Mine(Voice):
        def _act(self, want, status):
            return Act(gaze=want)

    assert Mine().express("left", SimpleNamespace(time_s=0.0)) == Act(gaze="left")
