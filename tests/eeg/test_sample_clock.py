import numpy as np
import pytest

from brainrover.eeg.assembler import Assembler, Batch
from tests.needs import need_data


def marker_errors_s(minutes, ppm, burst_s=0.1, jitter_s=0.0, loss=0.0, seed=0):
    """For a marker after each burst: where the loop would put it, less where it belongs."""
    random = np.random.default_rng(seed)
    period_s = (1 + ppm * 1e-6) / 200
    assembler, errors, sent, missed, arrival_s = Assembler(1, 200), [], 0, 0, 0.0
    for burst in range(1, round(minutes * 60 / burst_s)):
        due = int((burst * burst_s / period_s + 1) // 2)
        stall_s = 0.3 * (jitter_s and random.random() < 0.002)
        arrival_s = max(arrival_s, burst * burst_s + random.exponential(jitter_s) + stall_s)
        batches = []
        for _ in range(sent, due):
            if sent and random.random() < loss:
                missed += 2
            else:
                batches.append(Batch(np.zeros((1, 2)), 500 + arrival_s, missed))
                missed = 0
        sent = due
        if samples := assembler.join(batches):
            assert samples.time_s <= 500 + arrival_s
            last = samples.start + samples.uv.shape[1] - 1
            errors.append(
                last / 200 + (500 + arrival_s - samples.time_s) - arrival_s / period_s / 200
            )
    return np.array(errors)


def worst_s(errors):
    return np.abs(errors - np.median(errors)).max()


@pytest.mark.parametrize("ppm", [200, pytest.param(-200, marks=pytest.mark.slow)])
def test_markers_stay_put_for_half_an_hour_of_bursts_and_drift(ppm):
    assert worst_s(marker_errors_s(30, ppm)) < 0.010


@pytest.mark.parametrize("ppm", [200, 5000])
def test_markers_stay_put_with_jitter_stalls_and_loss_too(ppm):
    errors = marker_errors_s(3, ppm, jitter_s=0.005, loss=0.1)
    assert worst_s(errors[100:]) < 0.010


def test_a_real_ganglions_bursts_are_smoothed_and_its_slow_rate_is_followed():
    rows = np.loadtxt(need_data("formats/brainflow_ganglion.txt"), max_rows=2500)
    assembler, arrivals_s = Assembler(1, 200), rows[::2, 13] - rows[0, 13]
    times_s = [assembler.join([Batch(np.zeros((1, 2)), at_s)]).time_s for at_s in arrivals_s]
    index = np.arange(400, len(times_s))

    def roughness_s(values):
        return np.ptp(values - np.polyval(np.polyfit(index, values, 1), index))

    assert roughness_s(times_s[400:]) < 0.010 < roughness_s(arrivals_s[400:])
    assert np.median(arrivals_s[-100:] - times_s[-100:]) < 0.015
