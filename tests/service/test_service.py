import socket
import threading
from contextlib import closing
from dataclasses import replace

import pytest

from brainrover.config.file import update_config
from brainrover.core.errors import InputError
from brainrover.core.messages import Motion
from brainrover.decoding.model import load_model, save_model
from brainrover.loop import requests as ask
from brainrover.service.pacing import run_until
from brainrover.storage.data_folder import Active
from brainrover.storage.shipped import STOCK_ALPHA_MODEL
from brainrover_host.commands.options import choose_mains, read_recordings
from tests.service.bench import Bench


def activate(bench, data):
    name = bench.store.add_model("ada", "mine", data)
    bench.store.activate(Active("ada", name))
    bench.settle()


def drive_forward(bench):
    bench.ask(ask.ArmRobot("commands"))
    bench.ask(ask.Command("forward"))
    bench.run(0.5)
    assert bench.rig.world.speed_m_s > 0.1


def test_a_new_model_waits_until_the_robot_is_stopped(bench):
    drive_forward(bench)
    activate(bench, STOCK_ALPHA_MODEL.read_bytes())
    assert bench.service.view.pending and bench.service.view.setup.active == Active()
    assert bench.status.motion.moving
    bench.ask(ask.Stop())
    bench.run(0.2)
    assert bench.service.view.setup.active == Active("ada", "mine.brm")
    assert not bench.service.view.pending and not bench.status.armed


def test_a_model_that_waited_does_not_hide_the_fault_that_ended_the_drive(bench):
    drive_forward(bench)
    activate(bench, STOCK_ALPHA_MODEL.read_bytes())
    bench.ask(ask.Stop("The cable fell out.", fault=True))
    bench.run(0.2)
    assert not bench.service.view.pending
    assert bench.status.fault and bench.status.reason == "The cable fell out."


def test_a_damaged_model_leaves_the_robot_up_and_says_so(bench):
    activate(bench, STOCK_ALPHA_MODEL.read_bytes()[:-200])
    assert "damaged" in bench.service.view.setup.trouble
    bench.ready()
    with pytest.raises(InputError, match="no model"):
        bench.ask(ask.ArmRobot())
    drive_forward(bench)


def test_a_model_for_other_electrodes_is_not_used(bench, tmp_path):
    save_model(replace(load_model(STOCK_ALPHA_MODEL), channels=("P3", "P4")), tmp_path / "m.brm")
    activate(bench, (tmp_path / "m.brm").read_bytes())
    assert bench.service.view.setup.bundle is None
    assert "no channel P3, P4" in bench.service.view.setup.trouble


def test_edited_settings_are_taken_up_and_bad_ones_are_not(bench):
    update_config(bench.store.config_path, {"eeg": {"channels": ["O1", "O2", "Pz"]}})
    bench.settle()
    assert bench.opened == 2 and len(bench.service.view.quality) == 3
    bench.store.config_path.write_text("[eeg]\nchanels = ['O1']\n")
    bench.settle()
    assert "eeg.channels" in bench.service.view.setup.trouble
    assert len(bench.service.view.quality) == 3


def test_real_devices_are_reopened_only_for_settings_of_their_own(tmp_path):
    bench = Bench(tmp_path, simulated=False)
    with closing(bench.service):
        update_config(bench.store.config_path, {"eeg": {"mains_hz": 60}})
        bench.settle()
        assert bench.opened == 1 and bench.service.view.setup.config.eeg.mains_hz == 60
        update_config(bench.store.config_path, {"eeg": {"channels": ["Cz"]}})
        bench.settle()
        assert bench.opened == 2


def test_a_calibration_stays_its_wearers_when_a_push_names_another(bench):
    bench.ask(ask.Calibrate("alpha"))
    bench.run(14)
    activate(bench, STOCK_ALPHA_MODEL.read_bytes())
    bench.ask(ask.SteerCalibration("end"))
    bench.settle()
    assert [item.wearer for item in bench.store.items("recordings")] == ["default"]


def test_a_calibration_tells_the_laptop_its_mains_frequency(bench):
    update_config(bench.store.config_path, {"eeg": {"mains_hz": 60}})
    bench.settle()
    bench.ask(ask.Calibrate("alpha"))
    bench.run(14)
    bench.ask(ask.SteerCalibration("end"))
    bench.settle()
    recordings = read_recordings(list(bench.store.folder.rglob("alpha-*.mcap")))
    assert (choose_mains(None, recordings), choose_mains(50, recordings)) == (60, 50)


def test_the_motors_are_stopped_as_soon_as_the_loop_ends(bench):
    drive_forward(bench)
    stopping = threading.Event()
    stopping.set()
    run_until(bench.service, stopping)
    bench.clock.advance(0.15)  # sooner than the sketch's own time-out
    assert bench.rig.twin.duty == (0, 0)


def test_an_unknown_controller_stops_the_start(tmp_path):
    (tmp_path / "robot.toml").write_text('[driving]\ncontroller = "stepp"\n')
    with pytest.raises(InputError, match=r"stepp.*driving\.controller.*step"):
        Bench(tmp_path)


def test_a_hold_lapses_and_a_silent_page_is_a_fault(bench):
    bench.ask(ask.Presence())
    bench.ask(ask.ArmRobot("manual"))
    bench.ask(ask.Hold(Motion(0.2, 0)))
    assert bench.service._robot.status.motion == Motion(0.2, 0)
    bench.run(0.45)
    assert bench.status.armed and not bench.status.motion.moving
    bench.run(0.6)
    assert bench.status.fault and "page" in bench.status.reason


def test_arming_again_does_not_resume_a_step(bench):
    drive_forward(bench)
    bench.ask(ask.Stop())
    bench.ask(ask.ArmRobot("commands"))
    bench.run(1)
    assert bench.status.armed and abs(bench.rig.world.speed_m_s) < 0.01


def test_an_exception_in_a_stage_is_a_fault_that_can_be_rearmed(bench, monkeypatch):
    drive_forward(bench)
    with monkeypatch.context() as patch:
        patch.setattr(bench.rig.sonars, "read", lambda: 1 / 0)
        bench.run(0.3)
        assert bench.rig.twin.duty == (0, 0)
        with pytest.raises(InputError, match="ZeroDivisionError"):
            bench.ask(ask.ArmRobot("commands"))
    bench.run(3)
    assert bench.status.fault and "ZeroDivisionError" in bench.status.reason
    drive_forward(bench)


def test_impedance_and_driving_exclude_each_other(bench):
    bench.ask(ask.MeasureImpedance(True))
    with pytest.raises(InputError, match="impedance"):
        bench.ask(ask.ArmRobot("commands"))
    bench.ask(ask.MeasureImpedance(False))
    drive_forward(bench)
    with pytest.raises(InputError, match="armed"):
        bench.ask(ask.MeasureImpedance(True))


def test_systemd_hears_ready_and_stopping(bench, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)  # a socket's path must be short
    monkeypatch.setenv("NOTIFY_SOCKET", "notify")
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as systemd:
        systemd.bind("notify")
        systemd.settimeout(30)
        stopping = threading.Event()
        loop = threading.Thread(target=run_until, args=(bench.service, stopping))
        loop.start()
        try:
            assert [systemd.recv(64), systemd.recv(64)] == [b"READY=1", b"WATCHDOG=1"]
        finally:
            stopping.set()
            loop.join()
