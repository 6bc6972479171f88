"""`board = "lsl"`, against the real liblsl."""

import time

import numpy as np
import pytest

from brainrover.boards.lsl.description import Channel, choose_rows, uv_per_unit
from brainrover.boards.lsl.timing import Timing
from brainrover.config import Config
from brainrover.core.errors import InputError
from brainrover.core.messages import Decision
from brainrover.decoding.model import load_model
from brainrover.loop.stream import Stream
from brainrover.plugins.decoder import DecoderOptions
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from tests.eeg.waiting import collect, wait_for_detail
from tests.waiting import wait_for

EMOTIV = ("Timestamp", "Counter", "Interpolate", "AF3", "O2", "O1", "Markers")


def test_channels_are_taken_by_name_in_microvolts_at_the_streams_rate(send, take):
    send("Motion", kind="Accelerometer")
    send(labels=EMOTIV, unit="volts", scale=1e-6, rate_hz=128)
    source = take()
    o1, o2 = collect(source, 60)[:, -20:]
    assert source.rate_hz == 128 and "Headset@" in source.status().detail
    np.testing.assert_allclose([o1[1:] - o1[:-1], (o1 - o2)[1:]], [[1] * 19, [1000] * 19])


def test_samples_are_dated_by_their_stamps_and_losses_counted(send, take):
    sender, source = send(late_s=0.25), take()
    collect(source, 300)
    samples = wait_for(source.read)
    assert samples.time_s == pytest.approx(sender.started_s + samples.uv[0, -1] / 200, abs=0.03)
    sender.skip = 15
    uv = collect(source, 100)[0]
    assert np.isnan(uv).sum() == 15 and uv[-1] - samples.uv[0, -1] == len(uv)


def test_a_model_follows_the_rate_of_a_stream_that_comes_late(send, take):
    source, events = take(), []
    options = DecoderOptions(source.rate_hz, Config().eeg.mains_hz, True)
    stream = Stream(source, options, load_model(STOCK_ALPHA_MODEL), events.append)
    wait_for_detail(source, "No LSL stream of the type EEG")
    send(rate_hz=512)
    wait_for(lambda: stream.read() and sum(isinstance(e, Decision) for e in events) > 2)
    assert stream.options.rate_hz == 512 and abs(stream.due_s - time.monotonic()) < 1


def test_of_several_streams_none_is_taken_unless_one_is_named(send, take):
    send("Mine", scale=-1.0)
    stranger = send("Theirs")
    source = take()
    detail = wait_for_detail(source, "Several").detail
    assert "Mine@" in detail and "Theirs@" in detail
    assert (collect(take(stream="Mine"), 5)[1] < 0).all()
    stranger.stop()
    time.sleep(1.5)  # two more searches
    assert source.read() is None and "Several" in source.status().detail


def test_a_lost_stream_is_waited_for_and_no_other_takes_its_place(send, take):
    first, source = send(source_id="mine"), take()
    collect(source, 5)
    first.stop()
    send(source_id="theirs", scale=-1.0)
    assert "(id theirs)" in wait_for_detail(source, "(id mine) is found").detail
    source.read()
    faster = send(source_id="mine", rate_hz=500)
    wait_for_detail(source, "came back at 500 Hz")
    faster.stop()
    send(source_id="mine")
    uv = collect(source, 250)
    assert np.isnan(uv[:, 0]).all() and uv[1, -1] > 0


@pytest.mark.parametrize(
    ("sent", "words"),
    [
        ({"labels": ("TP9", "AF7", "AF8", "TP10")}, "no channel O1, O2; it has TP9"),
        ({"unit": "counts"}, "scale_uv"),
        ({"rate_hz": 10}, "not raw EEG"),
        ({"late_s": 3.0}, "too late"),
    ],
)
def test_a_stream_that_cannot_serve_is_named_with_the_remedy(send, take, sent, words):
    send(**sent)
    wait_for_detail(take(), words)


def test_a_named_stream_of_any_type_with_no_description_is_taken_in_order(send, take):
    send("Unicorn", labels=("",) * 17, unit="counts", kind="Data")
    uv = collect(take(stream="Unicorn", scale_uv=0.5), 5)
    np.testing.assert_allclose(uv[1] - uv[0], 500)


def test_labels_that_name_no_electrode_are_taken_in_order():
    numbered = [Channel(f"EEG {n}") for n in (1, 2, 3)]
    assert choose_rows(numbered, ["O1", "O2"], "it") == [0, 1]
    assert choose_rows(numbered, ["EEG 3"], "it") == [2]
    with pytest.raises(InputError, match="has 3 channels"):
        choose_rows(numbered, list("ABCD"), "it")


@pytest.mark.parametrize(
    ("unit", "uv"),
    [("µV", 1), ("Microvolts", 1), ("micro-volts", 1), ("-6", 1), ("0", 1e6), ("mV", 1e3)],
)
def test_units_as_programs_spell_them(unit, uv):
    assert uv_per_unit(Channel(unit=unit), "it") == pytest.approx(uv)


def test_stamps_of_the_date_or_of_the_sending_invent_no_delay_and_no_loss():
    timing, rng = Timing(250), np.random.default_rng(0)
    for chunk in range(200):
        now_s = chunk * 0.04 + rng.uniform(0, 0.03)
        stamps_s = 1.8e9 + now_s + np.arange(-9, 1) / 250
        (batch,) = timing.cut(np.zeros((1, 10)), stamps_s, now_s + 77, now_s)
        assert (batch.missed, batch.arrival_s) == (0, now_s)
