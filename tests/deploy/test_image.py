"""Images made from a stand-in that has the official one's partitions, and their first boot."""

import configparser
import json
import lzma
import os
import subprocess
import tarfile

import pytest
import yaml

from brainrover.core.errors import InputError
from brainrover_host.image import build
from brainrover_host.image.partitions import Partitions
from brainrover_host.image.settings import Settings, make_wifi, read_key
from tests.deploy.laptop import Laptop
from tests.deploy.login import write_script
from tests.deploy.standin import BOOT_AT, KEY, ROOT_AT, boot_files, make_base
from tests.needs import need_tool

SSID = """-p "Ann's" \\ $(x); café 🐢"""
PASSWORD = """it's a "secret" $HOME"""


def made(tmp_path, suite, cloud_init, pack=False):
    """Run `brainrover image`, and return the folder that its boot partition unpacks to."""
    base = make_base(tmp_path / "base @@1?.img", suite, cloud_init)
    named = base
    if pack:
        named = base.with_suffix(".img.xz")
        named.write_bytes(lzma.compress(base.read_bytes(), preset=0))
    (tmp_path / "key.pub").write_text(f"{KEY} it's $(me)\n")
    laptop = Laptop(tmp_path / "laptop", os.environ["PATH"], light=True)
    laptop.env["BRAINROVER_WIFI_PASSWORD"] = PASSWORD
    options = ["--name=rover", "--user=ann", f"--wifi={SSID}", "--country=no", "--out=-a 'b'.img"]
    laptop.run("image", named, f"--key={tmp_path}/key.pub", *options)
    image = laptop.folder / "-a 'b'.img"
    old, new = base.read_bytes(), image.read_bytes()
    assert (new[:BOOT_AT], new[ROOT_AT:]) == (old[:BOOT_AT], old[ROOT_AT:])
    assert image.stat().st_mode & 0o077 == 0
    return boot_files(image, tmp_path / "pi/boot/firmware")


def first_boot(boot, script):
    """Run a script of the boot partition in a folder that plays the Pi. Returns its calls."""
    root = boot.parents[1]
    for path in [*boot.glob("*.sh"), *boot.glob("brainrover/*.sh")]:
        text = path.read_text()
        for top in ("/boot/", "/etc/", "/opt/", "/usr/lib/", "/var/"):
            text = text.replace(f"{root}{top}", top).replace(top, f"{root}{top}")
        path.write_text(text)
    for name in ("sudoers.d", "systemd/system", "NetworkManager/system-connections"):
        (root / "etc" / name).mkdir(parents=True, exist_ok=True)
    (root / "var/tmp").mkdir(parents=True, exist_ok=True)
    (root / "calls").write_text("")
    helpers = ("usr/lib/raspberrypi-sys-mods/imager_custom", "usr/lib/userconf-pi/userconf")
    for name in (*helpers, "bin/systemctl", "bin/python3", "bin/usermod"):
        note = f'(IFS="|"; echo "${{0##*/}}|$*") >>{root}/calls'
        write_script(root / name, f"{note}; ls >{root}/folder")
    env = {"PATH": f"{root}/bin:/usr/bin:/bin"}
    done = subprocess.run(["sh", boot / script], env=env, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")
    return [line.split("|") for line in (root / "calls").read_text().splitlines()]


def libraries(boot):
    with tarfile.open(boot / "brainrover/payload.tar") as payload:
        assert any(name.startswith("wheels/pip-") for name in payload.getnames())
        return json.load(payload.extractfile("payload.json"))["libraries"]


def test_bookworm_is_set_up_by_a_script_that_runs_once(tmp_path):
    boot = made(tmp_path, "bookworm", cloud_init=False, pack=True)
    assert libraries(boot).startswith("python3.11")
    (cmdline,) = (boot / "cmdline.txt").read_text().splitlines()
    assert "init=/usr/lib/raspberrypi-sys-mods/firstboot" in cmdline
    assert "systemd.run=/boot/firmware/firstrun.sh" in cmdline
    assert first_boot(boot, "firstrun.sh") == [
        ["imager_custom", "set_hostname", "rover"],
        ["imager_custom", "enable_ssh", "-k", KEY],
        ["userconf", "ann", ""],
        ["usermod", "--shell", "/bin/bash", "ann"],
        ["imager_custom", "set_wlan_country", "NO"],
        ["systemctl", "enable", "brainrover-install.service"],
    ]
    assert (boot / "cmdline.txt").read_text().endswith("firstboot cfg80211.ieee80211_regdom=NO\n")
    assert not (boot / "firstrun.sh").exists()
    assert not list(boot.rglob("*.nmconnection"))
    (path,) = (tmp_path / "pi/etc/NetworkManager/system-connections").iterdir()
    assert path.stat().st_mode & 0o777 == 0o600
    profile = configparser.ConfigParser()
    profile.read(path)
    assert bytes(map(int, profile["wifi"]["ssid"].split(";")[:-1])).decode() == SSID
    assert profile["wifi-security"]["psk"] == PASSWORD.replace(" ", "\\s")

    installer = ["python3", "-B", "-m", "brainrover.admin.installer", "install", "ann"]
    assert first_boot(boot, "brainrover/install.sh") == [installer]
    assert "payload.json" in (tmp_path / "pi/folder").read_text()
    assert not (boot / "brainrover/payload.tar").exists()


def test_trixie_is_set_up_by_cloud_init(tmp_path):
    boot = made(tmp_path, "trixie", cloud_init=True)
    assert libraries(boot).startswith("python3.13")
    assert "systemd.run" not in (boot / "cmdline.txt").read_text()
    assert (boot / "user-data").read_text().startswith("#cloud-config\n")
    data = yaml.safe_load((boot / "user-data").read_bytes())
    (user,) = data["users"]
    assert (data["hostname"], user["name"], user["ssh_authorized_keys"]) == ("rover", "ann", [KEY])
    assert (user["lock_passwd"], data["ssh_pwauth"], "passwd" in user) == (True, False, False)
    assert [file["content"] for file in data["write_files"]] == ["[connection]\nwifi.powersave=2\n"]
    wlan = yaml.safe_load((boot / "network-config").read_bytes())["network"]["wifis"]["wlan0"]
    assert wlan["regulatory-domain"] == "NO"
    assert wlan["access-points"] == {SSID: {"password": PASSWORD}}
    scripts = [words[1] for words in data["runcmd"] if words[0] == "sh"]
    assert [first_boot(boot, script.removeprefix("/boot/firmware/")) for script in scripts] == [
        [["usermod", "--shell", "/bin/bash", "ann"]],
        [["systemctl", "enable", "brainrover-install.service"]],
    ]
    (rule,) = (tmp_path / "pi/etc/sudoers.d").iterdir()
    assert rule.read_text() == "ann ALL=(ALL) NOPASSWD: ALL\n"

    (tmp_path / "pi/opt/brainrover/current").mkdir(parents=True)
    assert first_boot(boot, "brainrover/install.sh") == [], "it must not undo a later deploy"


def test_the_first_trixie_images_have_no_cloud_init(tmp_path):
    boot = made(tmp_path, "trixie", cloud_init=False)
    assert libraries(boot).startswith("python3.13")
    assert (boot / "firstrun.sh").exists()


def cut(path, packed):
    data = lzma.compress(path.read_bytes(), preset=0) if packed else path.read_bytes()
    path.write_bytes(data[: len(data) * 9 // 10])


@pytest.mark.parametrize(
    ("options", "spoil", "message"),
    [
        ({"suite": "bullseye"}, None, "holds bullseye"),
        ({"libraries": "arm-linux-gnueabihf"}, None, "32-bit"),
        ({}, lambda path: path.write_text("<html>"), "not a Raspberry Pi OS image"),
        ({}, lambda path: path.unlink(), "Cannot read"),
        ({}, lambda path: cut(path, packed=False), "cut short"),
        ({}, lambda path: cut(path, packed=True), "cut short"),
        (
            {},
            lambda path: Partitions(path, "").write_boot({"firstrun.sh": b""}),
            "set up or booted",
        ),
        ({}, None, "cannot be added to the boot partition"),
    ],
)
def test_an_unfit_base_is_refused_and_leaves_nothing(
    tmp_path, monkeypatch, options, spoil, message
):
    monkeypatch.setattr(build, "make_payload", lambda *_, **__: bytes(ROOT_AT))
    base = make_base(tmp_path / "base.img", **options)
    if spoil:
        spoil(base)
    with pytest.raises(InputError, match=message):
        build.build_image(base, tmp_path / "out.img", Settings("rover", "ann", KEY, None))
    assert not list(tmp_path.glob("*out.img*"))


def test_the_base_is_never_overwritten(tmp_path):
    base = make_base(tmp_path / "base.img")
    with pytest.raises(InputError, match="Name a new file"):
        build.build_image(base, base, Settings("rover", "ann", KEY, None))


@pytest.mark.parametrize(
    ("name", "user"), [("-x", "ann"), ("a b", "ann"), ("rover", "root"), ("rover", "a\nb")]
)
def test_names_that_the_pi_would_refuse_are_refused_here(name, user):
    with pytest.raises(InputError):
        Settings(name, user, KEY, None)


@pytest.mark.parametrize("helper", ["imager_custom", "userconf", "cloud-init"])
def test_a_base_that_lacks_a_first_boot_helper_is_refused(tmp_path, helper):
    base = make_base(tmp_path / "base.img", cloud_init=helper == "cloud-init", lacks=helper)
    with pytest.raises(InputError, match=f"lacks /usr/.*/{helper}, which"):
        build.build_image(base, tmp_path / "out.img", Settings("rover", "ann", KEY, None))
    assert not (tmp_path / "out.img").exists()


def test_wifi():
    assert make_wifi("home", "gb", lambda: "password").password == "password", "WPA3 needs it"
    assert make_wifi("open", "gb", lambda: "").password == ""
    for ssid, country, password in [
        ("x" * 33, "GB", "password"),
        ("home", None, "password"),
        ("home", "UK", "password"),
        ("home", "GB", "short"),
    ]:
        with pytest.raises(InputError):
            make_wifi(ssid, country, password.strip)


def test_a_private_key_never_goes_into_an_image(tmp_path):
    keygen = [need_tool("ssh-keygen"), "-q", "-t", "ed25519", "-N", "", "-f", tmp_path / "key"]
    subprocess.run(keygen, check=True)
    assert (tmp_path / "key.pub").read_text().startswith(read_key(tmp_path / "key.pub"))
    with pytest.raises(InputError, match="not a public SSH key"):
        read_key(tmp_path / "key")
