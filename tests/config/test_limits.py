"""Settings that would cost too much to parse are refused at once, with the limit named."""

import re

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from brainrover.config.file import default_toml, load_config, parse_config
from brainrover.config.limits import MAX_BYTES, MAX_KEYS, check_limits
from brainrover.core.errors import InputError

PAST = {
    "larger than 256 kB": "# a comment\n" * 30_000,
    "it is nested more than 16 deep": "a = " + "[" * 5000 + "]" * 5000,
    "is nested more than 16": "a = " + "{b = " * 400 + "1" + "}" * 400,
    "dotted key is nested": "a." * 20_000 + "a = 1",
    "a dotted key": "[" + '"a" . ' * 5000 + "a]",
    "more than 2000 keys": "[safety]\n" + "".join(f"k{n}=1\n" for n in range(20_000)),
    "keys and items": "[eeg]\nchannels = [" + "1," * 50_000 + "]",
    "longer than 200 characters": "format_version = 0x" + "f" * 50_000,
}


@pytest.mark.parametrize("words", PAST)
def test_each_limit_is_named(tmp_path, words):
    (tmp_path / "robot.toml").write_text(PAST[words])
    with pytest.raises(InputError, match=rf"robot\.toml is past a limit.*{words}"):
        load_config(tmp_path / "robot.toml")


def test_every_setting_at_once_is_far_inside_the_limits():
    text = re.sub(r"(?m)^# (\w+ = .+)", r"\1", default_toml())
    assert len(text) < MAX_BYTES / 8 and sum(map(text.count, "=,[")) < MAX_KEYS / 3
    check_limits(text, "robot.toml")


@pytest.mark.parametrize("quotes", ['"', "'", '"""', "'''"])
def test_what_is_in_strings_and_comments_does_not_count(quotes):
    noise = "[{.=," * 3000
    check_limits(f"# {noise}\nname = {quotes}{noise}{quotes} # it's {noise}", "robot.toml")


def test_many_mistakes_are_not_all_listed():
    with pytest.raises(InputError, match="And 980 more") as refusal:
        parse_config("[safety]\n" + "".join(f"k{n}=1\n" for n in range(1000)), "robot.toml")
    assert len(str(refusal.value)) < 3000


PIECES = [*"[]{}=,.\n\"'#\\a1 ", '"""', "'''", "[eeg]\n", "channels=", "a=[", "a={a=", "9" * 99]


@seed(21)
@settings(max_examples=200)
@given(
    st.lists(st.tuples(st.sampled_from(PIECES), st.sampled_from([1, 1, 1, 2, 3000])), max_size=9)
)
def test_any_text_gives_settings_or_a_short_message(pieces):
    try:
        assert parse_config("".join(text * times for text, times in pieces), "robot.toml").eeg
    except InputError as error:
        assert len(str(error)) < 25_000
