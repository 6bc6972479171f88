"""`brainrover report`, on the log of a simulated drive."""

import numpy as np
import pytest

from brainrover.config import Config
from brainrover.config.logs import LogsConfig
from brainrover.loop.requests import Stop
from brainrover.runlog.folder import list_logs
from brainrover.runlog.writer import RunLog
from brainrover.sim.brain import TYPICAL, SyntheticBrain
from brainrover.sim.trial import Trial
from brainrover_host.report.drives import Log
from tests.needs import ROOT
from tests.sim.scenes import course, model

REASON = "<b>Somebody</b> pressed $TOP."


@pytest.fixture(scope="module")
def driven(tmp_path_factory):
    folder, trials = tmp_path_factory.mktemp("logs"), []
    log = RunLog(folder, LogsConfig(keep_free_mb=0), lambda: trials[0].clock() if trials else 0)
    room, bundle = course(), model("imagery")
    brain = SyntheticBrain(bundle.channels, 200.0, 1, TYPICAL)
    trials.append(trial := Trial(room, room.configure(Config()), bundle, brain, 1, listeners=[log]))
    while trial.rig.world.path_m < 1 and trial.clock() < 150:
        trial.tick()
    trial.wearer.arming = False
    trial.robot.submit(Stop(REASON, fault=True))
    for _ in range(50):
        trial.tick()
    log.close()
    return list_logs(folder)[-1], trial


def test_it_finds_the_drive_its_commands_its_path_and_its_end(driven):
    path, trial = driven
    [drive] = Log(path).drives()
    kinds = [each.kind for each in drive.happenings]
    assert kinds[0] == "armed" and {"command", "state"} <= set(kinds)
    assert [each.text for each in drive.happenings if each.kind == "fault"] == [REASON]
    assert np.hypot(*np.diff(drive.path())).sum() == pytest.approx(trial.rig.world.path_m, rel=0.1)
    decided_s = [time_s for time_s, decision in drive.decisions if decision.command]
    for command in (each for each in drive.happenings if each.kind == "command"):
        assert "from the EEG" in command.text
        assert min(abs(command.time_s - time_s) for time_s in decided_s) < 0.2


def test_the_page_keeps_text_as_text(driven, brainrover, tmp_path):
    brainrover("report", driven[0], "--out", "drive.html")
    page = (tmp_path / "drive.html").read_text()
    assert page.count("<img") == 2 and "&lt;b&gt;Somebody" in page and "<b>Some" not in page


def test_an_old_log_and_one_cut_short_are_reported_too(driven, brainrover, tmp_path):
    brainrover("report", ROOT / "tests/formats/v1/run.mcap", "--out", "old.html")
    assert "Time line" in (tmp_path / "old.html").read_text()
    (tmp_path / "cut.mcap").write_bytes(driven[0].read_bytes()[: driven[0].stat().st_size * 3 // 4])
    brainrover("report", "cut.mcap")
    assert "no proper end" in (tmp_path / "cut.html").read_text()


def test_slips_are_refused(driven, brainrover):
    calibration = ROOT / "tests/formats/v1/calibration.mcap"
    assert "holds no drive" in brainrover("report", calibration, "--out", "x.html", code=2).err
    assert "named twice" in brainrover("report", driven[0], "--out", driven[0], code=2).err
    assert "not a brainrover log" in brainrover("report", __file__, "--out", "x.html", code=2).err
