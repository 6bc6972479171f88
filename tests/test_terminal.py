"""Both programs, started as a user starts them."""

import subprocess

import pytest

from tests.running import BIN, RunningRobot


def run(program, *arguments):
    return subprocess.run([BIN / program, *arguments], capture_output=True, text=True)


@pytest.mark.parametrize(
    ("program", "command"), [("brainrover", "train"), ("brainrover-robot", "doctor")]
)
def test_help_loads_every_command(program, command):
    done = run(program, "--help")
    assert done.returncode == 0 and command in done.stdout


def test_a_mistyped_setting_is_a_plain_error(tmp_path):
    (tmp_path / "robot.toml").write_text("[safety]\nmax_sped_m_s = 0.2\n")
    done = run("brainrover-robot", "run", "--sim", "--data", tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert "safety.max_speed_m_s" in done.stderr and "Traceback" not in done.stderr


def test_the_robot_starts_disarmed_on_loopback_and_ends_cleanly(tmp_path):
    with RunningRobot(tmp_path) as robot:
        assert robot.url.startswith("http://127.0.0.1:") and not robot.call("status")["armed"]
    assert robot.process.returncode == 0
    assert f"#token={robot.token}" in run("brainrover-robot", "link", "--data", tmp_path).stdout
