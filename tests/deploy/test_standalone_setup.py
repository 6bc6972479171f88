"""What deploy does to the system, in a folder that plays the Pi."""

import configparser
import subprocess

import pytest

from brainrover.admin import settings, standalone, steps
from brainrover.admin.reply import Reply
from brainrover.storage.data_folder import Store
from tests.running import BIN

CONFIG_TXT = b"# caf\xe9\ndtoverlay=pwm-gpio,gpio=13\n[pi5]\narm_boost=1"


@pytest.fixture
def root(tmp_path, monkeypatch):
    """No program is run: `root / "calls"` lists what would have been."""
    store = Store(tmp_path / "data")
    files = {"boot/firmware/overlays/pwm-gpio.dtbo": "", "etc/NetworkManager/conf.d/x": ""}
    for number, kind in enumerate(("bluetooth", "wlan")):
        files |= {
            f"sys/class/rfkill/rfkill{number}/{n}": f"{v}\n"
            for n, v in (("type", kind), ("soft", 1))
        }
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    (tmp_path / "boot/firmware/config.txt").write_bytes(CONFIG_TXT)

    def execute(command):
        with (tmp_path / "calls").open("a") as calls:
            print(*command, file=calls)
        return subprocess.CompletedProcess(command, 0, b"", b"")

    def ask(release, verb):
        return Reply(getattr(settings, verb.replace("-", "_"))(store).fields)

    monkeypatch.setattr(steps, "_execute", execute)
    monkeypatch.setattr(standalone, "ask", ask)
    monkeypatch.setattr(standalone, "ROOT", tmp_path)
    monkeypatch.setattr(standalone, "_BOOT", tmp_path / "boot/firmware")
    monkeypatch.setattr(standalone, "NETWORK_MANAGER", tmp_path / "etc/NetworkManager")
    return tmp_path


def test_bluetooth_is_unblocked_and_the_journal_kept_once(root):
    assert standalone.prepare() and not standalone.prepare()
    blocked = [path.read_text().strip() for path in sorted(root.glob("sys/class/rfkill/*/soft"))]
    assert blocked == ["0", "1"], "Wi-Fi waits for its country"
    (journal,) = root.glob("etc/systemd/journald.conf.d/*")
    assert journal.name > "40-rpi-volatile-storage.conf" and "=persistent" in journal.read_text()
    assert (root / "calls").read_text().count("restart systemd-journald") == 1


def test_the_servos_lines_follow_the_settings_and_leave_the_rest_alone(root):
    path = root / "boot/firmware/config.txt"

    def lines(toml):
        (root / "data/robot.toml").write_text(toml)
        standalone.follow_settings(root)
        assert not standalone.follow_settings(root) and path.read_bytes().startswith(CONFIG_TXT)
        added = path.read_bytes().removeprefix(CONFIG_TXT).decode().splitlines()
        return [line.rpartition("=")[2] for line in added if line and line[0] != "#"]

    assert lines("arm.enabled = true") == ["[all]", "12", "16"]
    assert lines("arm = { enabled = true, gripper_pin = 20 }") == ["[all]", "12", "20"]
    assert lines("") == [] and path.read_bytes() == CONFIG_TXT
    (root / "boot/firmware/overlays/pwm-gpio.dtbo").unlink()
    assert lines("arm.enabled = true") == []


def test_the_hotspot_has_its_own_lasting_password_which_link_shows(root, capsys):
    standalone.follow_settings(root)
    assert "knows its country" in capsys.readouterr().err
    (path,) = root.glob("etc/NetworkManager/system-connections/*")
    (profile := configparser.ConfigParser()).read(path)
    password = profile["wifi-security"]["psk"]
    assert path.stat().st_mode & 0o777 == 0o600 and len(password) >= 12
    assert settings.hotspot(Store(root / "another")).fields["password"] != password
    assert not standalone.follow_settings(root)
    link = [BIN / "brainrover-robot", "link", "--data", root / "data"]
    shown = subprocess.check_output(link, text=True)
    assert password in shown and "http://10.42.0.1:8080/#token=" in shown
    (root / "data/robot.toml").write_text("wifi.hotspot = false")
    assert standalone.follow_settings(root) and not path.exists()
