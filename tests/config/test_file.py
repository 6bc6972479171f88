import re

import pytest

from brainrover.config import Config
from brainrover.config.file import default_toml, load_config, parse_config, update_config
from brainrover.core.errors import InputError


def test_the_template_holds_the_defaults_commented_or_not():
    assert parse_config(default_toml(), "t") == Config()
    uncommented = re.sub(r"^# (\w+ = .+)$", r"\1", default_toml(), flags=re.MULTILINE)
    assert parse_config(uncommented, "t") == Config()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[safety]\nmax_sped_m_s = 0.2", r"safety\.max_sped_m_s.*nearest is safety\.max_speed_m_s"),
        ("[saftey]", "saftey.*nearest is safety"),
        ("mains_hz = 60", r"nearest is eeg\.mains_hz"),
        ("[safety]\nmax_age_s = 5", r"safety\.max_age_s = 5.*0\.5"),
        ("[safety]\nmax_age_s = nan", r"safety\.max_age_s"),
        ("[eeg]\nmains_hz = 55", "50 or 60"),
        ('[eeg]\nchannels = "O1,O2"', "channels.*list in square brackets"),
        ('format_version = "2"', "format_version.*integer"),
        ("[eeg\n", "line 1"),
        ("format_version = 2", "version 2.*Update"),
        ("[button]\npin = 5\n[sounds]\npin = 5", r"button\.pin and sounds\.pin|both GPIO 5"),
    ],
)
def test_a_mistake_is_named_with_the_way_out(text, words):
    with pytest.raises(InputError, match=re.compile(words, re.DOTALL)):
        parse_config(text, "robot.toml")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_loads(tmp_path, encoding):
    path = tmp_path / "robot.toml"
    path.write_bytes("[eeg]\r\nmains_hz = 60 # µ\r\n".encode(encoding))
    assert load_config(path).eeg.mains_hz == 60


def test_an_update_keeps_comments_and_a_bad_one_keeps_the_file(tmp_path):
    path = tmp_path / "robot.toml"
    path.write_text("# mine\n[eeg]\nmains_hz = 60  # here\n")
    config = update_config(path, {"eeg": {"channels": ["Cz"]}, "step": {"forward_m": 0.5}})
    assert (config.eeg.mains_hz, config.step.forward_m) == (60, 0.5)
    before = path.read_text()
    assert "# mine" in before and "# here" in before
    with pytest.raises(InputError):
        update_config(path, {"step": {"forward_m": 99}})
    assert path.read_text() == before and list(tmp_path.iterdir()) == [path]
