"""The jaw clench that halts the robot, and the blinks that give no command."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.signal import butter, sosfilt

from brainrover.core.errors import InputError
from brainrover.core.messages import Decision
from brainrover.decoding import pipeline
from brainrover.eeg.clench import ClenchDetector, find_clenches
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.runlog.recordings import write_recording
from brainrover.sim.brain import synthesize
from brainrover_host.commands.decode import decode
from brainrover_host.files import read_recording
from tests.decoding.alpha.wearers import calibrated
from tests.needs import need_data
from tests.sleep.scene import Scene


def muscle(shape, rate_hz, uv=80):
    noise = np.random.default_rng(0).normal(size=shape)
    noise = sosfilt(
        butter(2, (25, min(150, 0.49 * rate_hz)), "band", fs=rate_hz, output="sos"), noise
    )
    return uv * noise / noise.std()


def wearer(clenches=(), rate_hz=200, rows=slice(None)):
    recording = synthesize(("O1", "O2"), rate_hz, 30, ())
    for start_s, length_s in clenches:
        part = recording.uv[rows, round(start_s * rate_hz) : round((start_s + length_s) * rate_hz)]
        part += muscle(part.shape, rate_hz)
    return recording


def times(recording):
    return [decision.t for decision in find_clenches(recording)]


def blinking(recording, starts_s):
    t = np.arange(recording.uv.shape[1]) / recording.rate_hz
    blinks = sum(200 * np.exp(-0.5 * ((t - start) / 0.07) ** 2) for start in starts_s)
    return replace(recording, uv=recording.uv + blinks)


@pytest.mark.parametrize("rate_hz", [125, 160, 200, 250, 1000])
def test_each_clench_is_reported_once_within_half_a_second(rate_hz):
    clenches = [(5.03, 0.5), (10, 6), (20.07, 1)]
    delays = np.subtract(times(wearer(clenches, rate_hz)), [start for start, _ in clenches])
    assert (delays > 0).all() and (delays < 0.45).all()


def test_blinks_pops_hum_gaps_and_one_noisy_electrode_are_no_clench():
    recording = blinking(wearer([(25, 2)], rows=[0]), np.arange(3, 8, 0.3))
    recording.uv[:, 2000] += 3000
    recording.uv[:, 2400:] += 2000
    recording.uv[:, 3000:] += 2000 * np.sin(2 * np.pi * 50.1 * np.arange(3000) / 200)
    recording.uv[:, 4000:4200] = np.nan
    assert times(recording) == []


def test_a_clench_still_shows_after_the_wearer_has_been_tense_for_good():
    recording = wearer()
    recording.uv[:, 600:] += muscle((2, 5400), 200, 40)
    recording.uv[:, 5000:5200] *= 8
    assert times(recording) == pytest.approx([3.3, 25.3], abs=0.15)


def test_chunks_change_nothing():
    uv, detector = wearer([(5, 1), (9, 1)]).uv, ClenchDetector(2, 200)
    found = [each for n in range(0, 6000, 7) for each in detector.push(uv[:, n : n + 7])]
    assert found and found == ClenchDetector(2, 200).push(uv)


@pytest.mark.parametrize(
    ("paradigm", "controller"),
    [
        *(("alpha", "sweep"), ("alpha", "step"), ("alpha", "shared"), ("p300", "step")),
        *(("imagery", "posture"), ("hybrid", "hybrid")),
    ],
)
def test_a_clench_halts_the_robot_which_stays_armed(paradigm, controller, monkeypatch):
    """Too weak to count as poor signal, which would halt it a little later anyway."""
    scene = Scene(paradigm, controller)
    scene.set_off()
    eeg, made = scene.rig.eeg, iter(muscle((4, 400), 200, 40).T)
    monkeypatch.setattr(
        eeg, "_spoiled", lambda uv: uv + np.transpose([next(made) for _ in uv.T])[: len(uv)]
    )
    eeg.fault = "muscle"
    assert scene.until(lambda: not scene.status.motion.moving, 1) <= 0.5
    assert scene.commands[-1] == "stop" and scene.status.readiness == "ready"
    eeg.fault, path_m = None, scene.rig.world.path_m
    scene.run(3, "rest")
    assert scene.status.armed and scene.rig.world.path_m - path_m < 0.08


class Babbler:
    """A decoder that finds a command in everything."""

    due_t, count = 0.0, 0

    def mark(self, marker):
        pass

    def push(self, uv):
        self.count += uv.shape[1]
        return [Decision((self.count - 1) / 200, {}, "forward")]


def babbled(recording, monkeypatch, signals=()):
    """The seconds at whose end the command was withheld, and the halts."""
    paradigm = replace(PARADIGMS["alpha"], signals=signals)
    monkeypatch.setattr(pipeline, "find_paradigm", lambda name: paradigm)
    monkeypatch.setattr(pipeline, "open_decoder", lambda *_: Babbler())
    decisions = list(pipeline.decode_recording(calibrated(), recording))
    return [round(d.t) for d in decisions if not d.command], [
        d for d in decisions if d.command == "stop"
    ]


def test_blinks_and_clenches_withhold_commands(monkeypatch):
    assert babbled(blinking(wearer(), [10]), monkeypatch) == ([], [])
    withheld, halts = babbled(blinking(wearer(), np.arange(10, 14, 0.5)), monkeypatch)
    assert {11, 12, 13, 14} <= set(withheld) <= set(range(11, 19)) and not halts
    withheld, halts = babbled(wearer([(10, 0.9)]), monkeypatch)
    assert withheld == [11, 12] and len(halts) == 1


def test_a_paradigm_may_have_either_as_its_signal(monkeypatch):
    assert babbled(blinking(wearer(), np.arange(10, 14, 0.5)), monkeypatch, ("blink",)) == ([], [])
    assert babbled(wearer([(10, 2)]), monkeypatch, ("clench",)) == ([], [])


def test_decode_takes_no_model_for_clenches(tmp_path, capsys):
    write_recording(file := tmp_path / "r.mcap", wearer([(10, 1)]))
    decode(file, clench=True)
    (line,) = map(json.loads, capsys.readouterr().out.splitlines())
    assert line["command"] == "clench" and 10 < line["t"] < 10.5
    for arguments in ([], [tmp_path / "m.brm", file]):
        with pytest.raises(InputError, match="--clench FILE"):
            decode(*arguments, clench=True)
    with pytest.raises(InputError, match="MODEL FILE"):
        decode(file)
    with pytest.raises(InputError, match="64 Hz is too low"):
        find_clenches(wearer(rate_hz=64))


def test_real_clenches_are_found_and_real_blinks_are_not():
    recording = read_recording(need_data("clench/cyton1-4.edf"))
    cues = [marker.t for marker in recording.markers if marker.kind == "clench"]
    assert times(recording) == pytest.approx(np.add(cues, 1), abs=1)
