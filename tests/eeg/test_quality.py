import edfio
import numpy as np
import pytest

from brainrover.core.recording import Recording
from brainrover.eeg.quality import QualityMonitor, assess
from tests.needs import need_data

NAMES = ("O1", "O2")


def wave(hz, uv, rate_hz):
    return uv * np.sin(2 * np.pi * hz * np.arange(10 * rate_hz) / rate_hz)


def noise(uv, rate_hz, seed=1):
    return np.random.default_rng(seed).normal(0, uv, 10 * rate_hz)


def clean(rate_hz=200):
    shared = noise(3.5, rate_hz, 9) + wave(10, 15, rate_hz)
    return np.array([noise(2, rate_hz, seed) + shared for seed in (2, 3)])


def spoiled(change, rate_hz=200):
    """Ten seconds, with O2 changed from 5 s to 7 s."""
    uv = clean(rate_hz)
    uv[1, 5 * rate_hz : 7 * rate_hz] = change(uv[1], rate_hz)[5 * rate_hz : 7 * rate_hz]
    return uv


def watch(uv, rate_hz=200, lost=0):
    monitor = QualityMonitor(NAMES, rate_hz, 50)
    monitor.push(uv, lost)
    return monitor


FAULTS = [
    ("railed", lambda uv, rate: np.full_like(uv, -15686)),
    ("railed", lambda uv, rate: (uv + wave(3, 3000, rate)).clip(-1000, 1000)),
    ("railed", lambda uv, rate: uv + wave(5, 8000, rate)),
    ("flat", lambda uv, rate: np.zeros_like(uv)),
    ("flat", lambda uv, rate: noise(0.1, rate)),
    ("mains", lambda uv, rate: uv + wave(50, 1000, rate)),
    ("mains", lambda uv, rate: uv + wave(60, 1000, rate)),
    ("muscle", lambda uv, rate: uv + noise(150, rate)),
    ("loss", lambda uv, rate: uv * np.nan),
]


@pytest.mark.parametrize("rate_hz", [125, 160, 200, 256])
@pytest.mark.parametrize(("word", "change"), FAULTS)
def test_a_fault_is_named_on_its_channel_and_only_while_it_lasts(word, change, rate_hz):
    monitor = watch(spoiled(change, rate_hz), rate_hz)
    assert f"O2 ({word})" in monitor.trouble([0, 1], 5.8, 6.8)
    assert monitor.trouble([1], 1, 9)
    assert not monitor.trouble([0], 0, 10)
    assert not monitor.trouble([1], 0, 4.99) and not monitor.trouble([1], 7.6, 10)


@pytest.mark.parametrize(
    "change",
    [
        lambda uv, rate: uv + wave(10, 250, rate),
        lambda uv, rate: uv + 500 * wave(1, 1, rate).clip(0) ** 8,
        lambda uv, rate: uv + wave(50.2, 500, rate),
        lambda uv, rate: uv + wave(60, 500, rate) + wave(120, 80, rate),
    ],
    ids=["strong alpha", "blinks", "hum", "hum at the other frequency"],
)
def test_ordinary_signal_on_a_large_drifting_offset_is_good(change):
    assert not watch(spoiled(change) + np.linspace(50000, 53000, 2000)).trouble([0, 1], 0, 10)


def test_a_long_clench_never_becomes_usual():
    monitor = watch(clean())
    for seed in range(6):
        monitor.push(clean() + noise(80, 200, seed))
    assert "muscle" in monitor.trouble([0], 69, 70)


def test_hum_at_the_other_frequency_names_the_setting():
    assert "60 Hz: set [eeg] mains_hz" in watch(clean() + wave(60, 1000, 200)).report()[0].advice
    assert "mains_hz" not in watch(clean() + wave(50, 1000, 200)).report()[0].advice


def test_bridged_samples_count_as_loss_only_when_there_are_many():
    assert not watch(clean(), lost=40).trouble([0], 0, 10)
    assert "loss" in watch(clean(), lost=200).trouble([0], 9, 10)


def test_loss_clears_only_well_below_its_limit():
    monitor = watch(clean(), lost=200)
    monitor.push(clean(), 80)
    assert "loss" in monitor.trouble([0], 19, 20)
    monitor.push(clean(), 40)
    assert not monitor.trouble([0], 29, 30) and not watch(clean(), lost=80).trouble([0], 0, 10)


@pytest.mark.parametrize("size", [1, 7, 333])
def test_chunks_and_later_samples_change_no_answer(size):
    uv = spoiled(lambda uv, rate: uv + noise(70, rate))
    whole, monitor, answers = watch(uv), watch(uv[:, :0]), set()
    for start in range(0, 2000, size):
        monitor.push(uv[:, start : start + size])
        t = (min(start + size, 2000) - 1) / 200
        answers.add(answer := monitor.trouble([1], t - 1, t))
        assert answer == whole.trouble([1], t - 1, t)
    assert len(answers) == 2 and monitor.report() == whole.report()


def test_the_report_waits_for_signal_and_then_takes_impedance_into_account():
    assert [(q.good, q.problem) for q in watch(clean()[:, :50]).report()] == [
        (False, "waiting")
    ] * 2
    first, second = watch(clean()).report({"O1": 12.0, "O2": 140.0})
    assert first.good and first.rms_uv == pytest.approx(11, abs=2)
    assert (second.good, second.problem) == (False, "impedance") and "gel" in second.advice


def test_a_recording_is_judged_by_most_of_its_length():
    uv = np.tile(clean(), 10)
    uv[0, 500:900] = 0
    uv[1, :9000] = 15686
    assert [q.problem for q in assess(Recording("r", uv, NAMES, 200), 50)] == ["", "railed"]
    assert assess(Recording("r", uv[:, :0], NAMES, 200), 50)[0].problem == "waiting"


@pytest.mark.parametrize(
    "name",
    [
        "alpha/S003/clips.edf",
        "alpha/udc3/calibration.edf",
        "imagery/S013/R04.edf",
        "imagery/S017/R08.edf",
        "p300/gtec5/test.edf",
    ],
)
def test_real_people_are_hardly_ever_refused(name):
    signals = edfio.read_edf(need_data(name)).signals
    signals = [s for s in signals if len(signals) < 9 or s.label in ("C3..", "C4..")]
    uv, rate_hz = np.array([s.data for s in signals]), signals[0].sampling_frequency
    monitor = QualityMonitor([s.label for s in signals], rate_hz, 50, history_s=600)
    monitor.push(uv)
    ends = range(1, int(uv.shape[1] / rate_hz) - 1)  # the last second is the file's padding
    assert np.mean([bool(monitor.trouble(range(len(uv)), t - 1, t)) for t in ends]) < 0.02
