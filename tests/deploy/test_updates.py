"""The real installer, over a real sshd, with releases whose program is a light stand-in."""

import fcntl
import os
import pty
import subprocess
from contextlib import suppress

import pytest

from tests.waiting import wait_for

# One call from each step of an update, up to the last before the switch.
STEPS = (
    "sudo *installer install*",
    "systemd-sysusers *",
    "sync --file-system *.part",
    "sync --file-system */releases/*",
    "sudo *admin check",
    "systemctl stop *",
    "sudo *admin sketch",
    "systemctl start *",
    "sudo *admin health",
)


@pytest.fixture
def old(pi, laptop):
    """Version 1.0 is running, with sketch 1."""
    (pi.root / "arduino").write_text("blank")
    old = laptop(light=True)
    old.run("deploy", "robot")
    return old


def running(pi):
    """The version that is current, the version that runs, and the Arduino's sketch."""
    release = pi.service_pid and (pi.root / "run/release").read_text()
    return pi.current[:3], release and release[:3], (pi.root / "arduino").read_text()


def installer_is_done(pi):
    lock = os.open(pi.home, os.O_RDONLY)
    try:
        fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        return not any((pi.root / "var/tmp").iterdir())
    except BlockingIOError:
        return False
    finally:
        os.close(lock)


def test_a_second_run_changes_nothing(pi, old):
    before, pid = pi.snapshot(), pi.service_pid
    assert "no change" in old.run("deploy", "robot").stdout
    assert (pi.snapshot(), pi.service_pid) == (before, pid)
    assert not any((pi.root / "var/tmp").iterdir())


def test_updates_keep_two_releases_and_rollback_swaps_them(pi, old, laptop):
    assert "only one release" in old.run("rollback", "robot", code=2).stderr
    laptop(light=True, version="2.0", sketch=2).run("deploy", "robot")
    laptop(light=True, version="3.0", sketch=3).run("deploy", "robot")
    assert sorted(path.name[:3] for path in pi.home.glob("releases/*")) == ["2.0", "3.0"]
    assert len(list(pi.home.glob("libraries/*"))) == 2
    old.run("rollback", "robot")
    assert running(pi) == ("2.0", "2.0", "2")
    pi.boot()
    assert running(pi) == ("2.0", "2.0", "2")
    old.run("rollback", "robot")
    assert running(pi) == ("3.0", "3.0", "3")


def test_a_rollback_fails_if_the_old_release_cannot_find_the_arduino(pi, old, laptop):
    laptop(light=True, version="2.0", sketch=2).run("deploy", "robot")
    (pi.root / "arduino").rename(pi.root / "hidden-arduino")
    assert "motors.port" in old.run("rollback", "robot", code=1).stderr
    assert pi.current[:3] == "2.0" and pi.service_pid
    assert any(call.endswith("admin take-back") for call in pi.calls[-9:])


def test_a_release_that_fails_at_any_step_goes_back_with_its_sketch(pi, old, laptop):
    for step in ("prepare", "check", "sketch", "run", "health"):
        broken = laptop(light=True, version="2.0", sketch=2, fault=step)
        assert f"The {step} step is broken" in broken.run("deploy", "robot", code=1).stderr
        assert running(pi) == ("1.0", "1.0", "1"), step
        assert len(list(pi.home.glob("releases/*"))) == 1


def test_a_connection_cut_at_any_step_leaves_the_old_version_running(pi, old, laptop):
    new = laptop(light=True, version="2.0", sketch=2)
    for step in STEPS:
        pi.at_call(step, "kill -KILL $CONNECTION; sleep 0.2")
        assert "was cut" in new.run("deploy", "robot", code=2).stderr, step
        wait_for(lambda: installer_is_done(pi))
        assert running(pi) == ("1.0", "1.0", "1"), step
    new.run("deploy", "robot")
    assert running(pi) == ("2.0", "2.0", "2")


def test_a_power_cut_at_any_step_boots_the_old_version(pi, old, laptop):
    new = laptop(light=True, version="2.0", sketch=2)
    for step in (*STEPS, "sync */releases/2.0*"):
        pi.at_call(step, "kill -KILL -$SESSION")  # the session's own process group
        new.run("deploy", "robot", code=2)
        pi.boot()
        assert running(pi) == ("1.0", "1.0", "1"), step
    new.run("deploy", "robot")
    assert running(pi) == ("2.0", "2.0", "2")


def test_a_trial_that_was_killed_is_ended_by_the_next_deploy(pi, old, laptop):
    pi.at_call("sudo *admin health", "kill -KILL -$SESSION")
    laptop(light=True, version="2.0", sketch=2).run("deploy", "robot", code=2)
    assert "killed half way" in old.run("deploy", "robot").stderr
    assert running(pi) == ("1.0", "1.0", "1")


def test_a_transfer_cut_anywhere_changes_nothing(pi, old, laptop):
    new, before = laptop(light=True, version="2.0", sketch=2), pi.snapshot()
    for size in (1_025, 100_000, 400_000):  # the first falls between two files
        (pi.root / "stdin-limit").write_text(str(size))
        said = new.run("deploy", "robot", code=1).stderr
        assert "cut short" in said or (size > 1_025 and "Unexpected EOF" in said)
        assert pi.snapshot() == before
        assert installer_is_done(pi)
    assert running(pi) == ("1.0", "1.0", "1")


def test_a_file_that_is_damaged_on_the_way_is_noticed(pi, old, laptop):
    pi.at_call("sudo *installer install*", "echo >>brainrover/robot.py")
    done = laptop(light=True, version="2.0").run("deploy", "robot", code=1)
    assert "robot.py did not arrive whole" in done.stderr
    assert running(pi) == ("1.0", "1.0", "1")


def test_a_robot_that_is_armed_during_an_update_is_not_stopped(pi, old, laptop):
    new, pid = laptop(light=True, version="2.0", sketch=2), pi.service_pid
    pi.at_call("sudo *admin check", 'touch "$root/armed"')
    assert "is armed" in new.run("deploy", "robot", code=2).stderr
    assert "is armed" in new.run("rollback", "robot", code=2).stderr
    assert pi.service_pid == pid


def test_two_updates_do_not_run_at_once(pi, old):
    lock = os.open(pi.home, os.O_RDONLY)
    fcntl.flock(lock, fcntl.LOCK_EX)
    assert "Another update" in old.run("deploy", "robot", code=2).stderr
    os.close(lock)


def test_an_arduino_that_comes_later_is_flashed_at_boot_or_by_deploy(pi, laptop):
    first = laptop(light=True)
    first.run("deploy", "robot")
    for action in (pi.boot, lambda: first.run("deploy", "robot")):
        (pi.root / "arduino").write_text("blank")
        action()
        assert running(pi) == ("1.0", "1.0", "1")


def test_a_first_release_stays_if_only_its_flashing_fails(pi, laptop):
    (pi.root / "arduino").write_text("blank")
    assert "Warning" in laptop(light=True, fault="sketch").run("deploy", "robot").stderr
    assert running(pi)[:2] == ("1.0", "1.0")


def test_a_first_release_that_fails_does_not_start_at_boot(pi, laptop):
    done = laptop(light=True, fault="health").run("deploy", "robot", code=1)
    assert "no earlier release" in done.stderr
    pi.boot()
    assert not pi.service_pid


def test_a_clock_that_is_behind_is_set_before_apt_and_no_internet_is_only_a_warning(pi, laptop):
    pi.tool("apt-get", "echo 'Temporary failure resolving' >&2; exit 100")
    ahead = laptop(light=True)
    ahead.edit("__init__.py", r"\Z", "import os, time\nif 'PIP_NO_INDEX' in os.environ:\n")
    ahead.edit("__init__.py", r"\Z", "    time.time = lambda: 4e9\n")
    assert "internet connection" in ahead.run("deploy", "robot").stderr
    calls = [call for call in pi.calls if call.startswith(("date", "apt-get"))]
    assert calls[0] == "date --set=@4000000000"
    assert "gcc-avr" in calls[-1], "a laptop with no compiler leaves the sketch to the robot"
    assert pi.service_pid


def test_sudo_may_ask_for_a_password(pi, laptop):
    password = """-a b'"$(x)\\"""
    (pi.root / "password").write_text(password)
    first = laptop(light=True)
    (pi.root / "cached").touch()  # from a login a moment ago, and about to lapse
    assert "in a terminal" in first.run("deploy", "robot", code=2).stderr
    (pi.root / "cached").unlink()
    terminal, inner = pty.openpty()
    process = subprocess.Popen(
        first.command("deploy", "robot"),
        **dict.fromkeys(("stdin", "stdout", "stderr"), inner),
        env=first.env,
        start_new_session=True,
    )
    os.close(inner)
    shown, answers = b"", ["wrong", password]
    with suppress(OSError):
        while part := os.read(terminal, 999):
            shown += part
            if shown.count(b"Password for sudo") > 2 - len(answers):
                os.write(terminal, f"{answers.pop(0)}\n".encode())
    os.close(terminal)
    assert process.wait() == 0, shown
    assert password not in shown.decode() + "".join(pi.calls)


@pytest.mark.parametrize(
    ("tool", "script", "message"),
    [
        ("getconf", "echo 32", "32-bit"),
        ("df", "echo; echo card 9000000 8500000 500000 95% /", "has 500 MB free"),
    ],
)
def test_an_unfit_machine_is_refused_before_anything_is_sent(pi, laptop, tool, script, message):
    pi.tool(tool, script)
    assert message in laptop(light=True).run("deploy", "robot", code=2).stderr
    assert not pi.snapshot()


def test_a_host_key_is_checked_even_if_the_users_config_says_not_to(pi, laptop):
    pi.login.known_hosts.write_text("")
    with pi.login.config.open("a") as config:
        config.write("StrictHostKeyChecking no\n")
    done = laptop(light=True).run("deploy", "robot", code=2)
    assert "Host key verification failed" in done.stderr
    assert not pi.calls


def test_commands_say_when_brainrover_is_not_installed(laptop):
    first = laptop(light=True)
    for command in ("status", "pull", "rollback"):
        assert "brainrover deploy robot" in first.run(command, "robot", code=2).stderr
