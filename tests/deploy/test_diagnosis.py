"""What a report may hold. test_robot.py gathers one over SSH."""

import shutil

import pytest

from brainrover.admin import diagnosis
from brainrover.admin.masking import Masker
from brainrover.storage.data_folder import Store
from brainrover.storage.housekeeping import Bin, Thing
from tests.needs import ROOT


@pytest.fixture
def store(tmp_path, monkeypatch):
    monkeypatch.setattr(diagnosis, "live_status", lambda store: None)
    return Store(tmp_path)


@pytest.mark.parametrize(
    "line",
    [
        "A calibration of 'Zoë Quill' was interrupted.",
        """A calibration of "O'Quill" was interrupted.""",
        "The robot could not join 'Quill house'. Check the name.",
        "Cannot read /var/lib/brainrover/wearers/Zoë Quill/models",
        "quill-best.brm is damaged.",
        "The console is at http://robot:8080/#token=quill",
        "No such file: /home/quill/robot.toml",
    ],
)
def test_a_name_that_the_robot_has_forgotten_is_masked_by_its_place(line):
    assert "quill" not in Masker([])(line).lower()


def test_addresses_and_samples_are_masked():
    masked = Masker([])("At D4:11:A2:7B:00:1F, 10.1.2.3: bad [-12.25  3.5  8.125 -4.75  9.5 ]")
    assert not any(map(str.isdigit, masked))


def test_what_a_helper_needs_is_left():
    for line in (
        '  File "/opt/brainrover/current/brainrover/robot.py", line 250, in tick',
        "The Pi's supply is low, and the Arduino's battery is at 6.4 V. Also see the manual.",
        "run-000003-20260101-120000.mcap at 12.5 s, fault: The left wheel is jammed.",
    ):
        assert Masker(["Al", "default", ""])(line) == line


def test_deleted_wearers_and_private_settings_are_masked_wherever_they_stand(store):
    store.add_model("Zoë/Quill", "tuesday", b"model")
    Bin(store).put(Thing("wearer", "Zoë/Quill"))
    store.config_path.write_text('# wifi hunter2\neeg.stream = "Bo remote"\nmotors.trim = 0.1\n')
    journal = "Saw ZOË/QUILL, Zoë%2FQuill and Zo\\u00eb/Quill.\nBo remote has gone."
    report = diagnosis.diagnose(store, journal).file.decode()
    assert "Saw ***, *** and ***.\n*** has gone." in report
    assert "eeg.stream = ***" in report and "motors.trim = 0.1" in report
    assert "hunter2" not in report


def test_a_broken_robot_still_gives_a_report(store):
    store.config_path.write_text('motors.trim = 9\nkey.device = "Bo remote"')
    store.findings_path.write_text("{")
    store.logs.mkdir()
    (store.logs / "run-000001-20260101-120000.mcap").write_bytes(b"cut")
    report = diagnosis.diagnose(store, "Bo remote fell over.").file.decode()
    assert report.count("This cannot be read") == 2 and "motors.trim" in report
    assert "does not answer" in report and "*** fell over." in report


def test_of_a_run_log_it_takes_the_armings_and_no_signal(store):
    store.logs.mkdir()
    shutil.copy(ROOT / "tests/formats/v2/run.mcap", store.logs / "run-000001-20260101-120000.mcap")
    report = diagnosis.diagnose(store, "").file.decode()
    assert " s, armed: " in report and len(report) < 1500
