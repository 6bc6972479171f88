"""The robot with nothing but its button and its sounds."""

import pytest

from brainrover.core.messages import Sound
from brainrover.runlog.recordings import read_recording
from tests.service.bench import Bench


def test_sounds_tell_searching_ready_poor_signal_and_fault(tmp_path):
    bench = Bench(tmp_path)
    bench.rig.eeg.fault = "silence"
    bench.run(20)
    assert bench.heard() == [Sound.SEARCHING] * 2
    for fault, sound in ((None, Sound.READY), ("railing", Sound.POOR_SIGNAL), (None, Sound.READY)):
        bench.rig.eeg.fault = fault
        bench.run(6)
        assert bench.heard()[-1:] == [sound]
    bench.rig.twin.unplug()
    bench.run(6)
    assert bench.heard() == [Sound.FAULT]
    bench.service.close()


def test_a_tap_does_not_arm_but_repeats_how_things_stand(bench):
    bench.run(3)
    bench.heard()
    bench.press()
    assert not bench.status.armed
    assert bench.heard() == [Sound.READY]


def test_a_hold_arms_and_a_code_drives(bench):
    bench.press(1.3)
    assert bench.status.armed
    bench.heard()
    bench.press()
    bench.until(lambda: bench.status.bit == 0)
    while bench.status.listening:
        bench.sim.play("closed" if bench.status.bit in (0, 2) else "open")
        bench.tick()
    sounds = [sound for sound in bench.heard() if sound != Sound.READY]
    assert sounds == [Sound.GET_READY, *[Sound.BIT] * 4, Sound.FRAME_END, Sound.ACCEPTED]
    bench.run(1)
    assert bench.rig.world.speed_m_s > 0.1

    bench.rig.button.press(2.0)  # long enough to arm, had it not been the press that stopped
    bench.tick()
    assert not bench.status.armed and not bench.status.motion.moving
    bench.run(3)
    assert not bench.status.armed
    assert bench.status.reason == "The button was pressed."


def test_an_idle_frame_is_rejected_aloud(bench):
    bench.press(1.3)
    bench.press()
    bench.until(lambda: not bench.status.listening)
    assert bench.heard()[-1] == Sound.REJECTED
    assert bench.rig.world.path_m == 0


def test_closing_the_eyes_starts_a_frame_with_no_hands(bench):
    bench.run(10)
    bench.press(1.3)
    bench.sim.play("closed")
    bench.until(lambda: bench.status.listening, 6)
    assert Sound.GET_READY in bench.heard()


def test_a_hold_disarms_a_waiting_robot(bench):
    bench.press(1.3)
    bench.press(1.3)
    assert not bench.status.armed


def test_a_button_stuck_down_from_power_on_does_nothing(tmp_path):
    bench = Bench(tmp_path)
    bench.press(8)
    assert not bench.status.armed and bench.status.calibration is None
    bench.service.close()


def test_arming_without_eeg_is_refused_aloud(bench):
    bench.rig.eeg.fault = "silence"
    bench.press(1.3)
    assert not bench.status.armed
    assert Sound.REJECTED in bench.heard()
    assert "No EEG" in bench.status.reason


def calibrate(bench, wearer_follows=True):
    bench.sim.play(None if wearer_follows else "rest")
    bench.press(4.5)
    assert bench.status.calibration.paradigm == "alpha"


def finish(bench):
    bench.until(lambda: bench.status.calibration is None, 90)
    bench.settle()


def test_a_long_hold_calibrates_and_the_model_goes_live(bench):
    calibrate(bench)
    finish(bench)
    view = bench.service.view
    assert view.notice.good and Sound.DONE in bench.heard()
    assert view.setup.active.model.startswith("alpha-")
    assert view.setup.bundle.verdict.usable
    (saved,) = bench.store.items("recordings")
    assert [m.label for m in read_recording(saved.path).markers] == ["open", "closed"] * 4


def test_a_calibration_with_no_alpha_keeps_the_old_model(bench):
    calibrate(bench, wearer_follows=False)
    finish(bench)
    assert not bench.service.view.notice.good and Sound.REJECTED in bench.heard()
    assert bench.store.active().model is None
    assert len(bench.store.items("recordings")) == 1


def test_lost_eeg_pauses_a_calibration_and_the_trial_is_repeated(bench):
    calibrate(bench)
    bench.run(19)
    bench.rig.eeg.fault = "silence"
    bench.run(5)
    assert "EEG stopped" in bench.status.calibration.paused
    bench.rig.eeg.fault = None
    finish(bench)
    recording = read_recording(bench.store.items("recordings")[0].path)
    assert [m.label for m in recording.markers] == ["open", "closed"] * 4
    assert bench.service.view.setup.bundle.verdict.score > 0.8


@pytest.mark.parametrize("ending", ["button", "shutdown"])
def test_a_calibration_that_is_cut_short_is_kept_but_not_used(tmp_path, ending):
    bench = Bench(tmp_path).ready()
    calibrate(bench)
    bench.run(25)
    if ending == "button":
        bench.press()
        assert bench.status.calibration is None
    bench.service.close()
    (saved,) = bench.store.items("recordings")
    assert len(read_recording(saved.path).markers) == 4
    assert bench.store.active().model is None
