"""The robot's outlet, read with the real liblsl."""

import numpy as np
import pytest

from brainrover.config.file import update_config
from brainrover.core.errors import InputError
from brainrover.core.messages import Samples
from brainrover.loop import requests as ask
from brainrover.service import outlet
from tests.eeg.waiting import wait_for_detail
from tests.service.bench import Bench
from tests.waiting import wait_for


@pytest.fixture
def bench(tmp_path, closing):
    bench = Bench(tmp_path).ready()
    closing(bench.service.close)
    return bench


def switch(bench, on):
    update_config(bench.store.config_path, {"outlet": {"enabled": on}})
    bench.settle()


def test_it_is_off_until_asked_for_and_then_sends_eeg_markers_and_commands(
    lsl, bench, take, monkeypatch
):
    assert lsl.resolve_streams(0.7) == []
    monkeypatch.setattr(lsl, "local_clock", lambda: 5000 + bench.clock())
    switch(bench, True)
    found = wait_for(lambda: len(streams := lsl.resolve_streams(0.7)) == 3 and streams)
    inlets = {info.name(): lsl.StreamInlet(info, recover=False) for info in found}
    eeg, markers, commands = (inlets[f"brainrover-{k}"] for k in ("eeg", "markers", "commands"))
    info = eeg.info(10)
    assert (info.type(), info.nominal_srate()) == ("EEG", 200)
    assert info.get_channel_labels() == ["O1", "O2"] and info.get_channel_units()[0] == "microvolts"
    bench.ready()
    for inlet in inlets.values():
        inlet.open_stream(10)
    events = []
    bench.service.listeners.append(events.append)
    bench.ask(ask.ArmRobot("commands"))
    armed_s = bench.clock()
    bench.ask(ask.Command("forward"))

    assert markers.pull_sample(10) == (["reset"], pytest.approx(5000 + armed_s, abs=1e-3))
    assert commands.pull_sample(10) == (["forward"], pytest.approx(5000 + bench.clock(), abs=1e-3))
    last = [event for event in events if isinstance(event, Samples)][-1]
    values, stamps_s = eeg.pull_chunk(1.0, as_numpy=True)
    np.testing.assert_allclose(values[-last.uv.shape[1] :].T, last.uv, rtol=1e-6)
    assert stamps_s[-1] == pytest.approx(5000 + last.time_s, abs=1e-3)

    wait_for_detail(take(), "No LSL stream of the type EEG")  # a robot's is no headset
    bench.ask(ask.Stop())
    switch(bench, False)
    assert lsl.resolve_streams(0.7) == []


def test_without_the_library_the_robot_runs_and_says_so(bench, monkeypatch):
    def absent():
        raise InputError("Lab Streaming Layer cannot be loaded.")

    monkeypatch.setattr(outlet, "load_pylsl", absent)
    switch(bench, True)
    wait_for(lambda: bench.run(0.2) or "cannot be loaded" in bench.service.view.log_trouble)
    bench.ready().ask(ask.ArmRobot("commands"))
    assert bench.status.armed
