"""The commands and examples that the manual shows."""

import re
import runpy
import shlex
import subprocess
import textwrap
import tomllib
from functools import cache
from pkgutil import resolve_name

import pytest
import typer

from brainrover.cli import COMMANDS as ROBOT_COMMANDS
from brainrover.config.file import parse_config
from brainrover_host.cli import COMMANDS as HOST_COMMANDS
from tests.needs import ROOT
from tests.running import BIN

PROGRAMS = {"brainrover": HOST_COMMANDS, "brainrover-robot": ROBOT_COMMANDS}
PATTERNS = ("*.md", "docs/*.md", "models/*.md", "examples/**/*.md")
PAGES = {
    page.relative_to(ROOT).as_posix(): page.read_text("utf-8")
    for pattern in PATTERNS
    for page in sorted(ROOT.glob(pattern))
}
BLOCK = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.MULTILINE | re.DOTALL)
MAKEFILE = (ROOT / "Makefile").read_text()


def blocks(*languages):
    return [
        (page, textwrap.dedent(text))
        for page, whole in PAGES.items()
        for language, text in BLOCK.findall(whole)
        if language in languages
    ]


def typed(*programs):
    """The words of each command in a code block that runs one of these programs."""
    for page, text in blocks("", "sh", "console"):
        for line in re.split(r"\n|&&", text.replace("\\\n", " ")):
            line = re.sub(r"^\s*(\$ )?(\S*[/\\])?", "", line)
            if line.partition(" ")[0] in programs:
                yield page, shlex.split(line, comments=True)


def mentioned(*programs):
    """The same for commands in a sentence or a table, which may be partial or show choices."""
    for page, whole in PAGES.items():
        for span in re.findall(r"`([^`]+)`", BLOCK.sub("", whole)):
            if len(words := span.split()) > 1 and words[0] in programs:
                yield page, words


def cases(found):
    return [pytest.param(each, id=f"{page}-{n}") for n, (page, each) in enumerate(found)]


@cache
def command(program, name):
    assert name in PROGRAMS[program], f"{program} has no command {name}"
    app = typer.Typer(add_completion=False)
    app.command(name)(resolve_name(PROGRAMS[program][name]))
    return typer.main.get_command(app)


def parse(words):
    program, name, *rest = words
    return command(program, name).make_context(name, rest)


def test_the_examples_are_found_and_a_wrong_one_would_be_refused():
    assert len(list(typed(*PROGRAMS))) > 30 and blocks("toml") and blocks("python")
    for line, words in (("demo --colour", "No such option"), ("backup", "host")):
        with pytest.raises(Exception, match=f"(?i){words}"):
            parse(["brainrover", *line.split()])


@pytest.mark.parametrize("words", cases(typed(*PROGRAMS)))
def test_a_command_parses(words):
    parse(words)


def test_a_command_in_the_text_has_the_options_that_it_names():
    for page, (program, name, *rest) in mentioned(*PROGRAMS):
        if name not in ("--help", "--version"):
            known = {o for p in command(program, name).params for o in p.opts + p.secondary_opts}
            named = set(re.findall(r"--[a-z][\w-]*", " ".join(rest)))
            assert named <= known | {"--help"}, f"{page}: {program} {name}"


def test_make_has_each_target_and_variable():
    for page, (_, *words) in (*typed("make"), *mentioned("make")):
        for name, is_variable, _ in (word.partition("=") for word in words):
            pattern = rf"\b{name}\b" if is_variable else rf"^{re.escape(name)}:"
            assert re.search(pattern, MAKEFILE, re.MULTILINE), f"{page}: make {name}"


def test_each_script_and_test_that_is_named_exists():
    for page, text in PAGES.items():
        names = re.findall(r"(?<![\w/])(?:tools|tests|examples)/[\w/-]+\.\w+", text)
        assert [name for name in names if not (ROOT / name).exists()] == [], page


@pytest.mark.parametrize("text", cases(blocks("toml")))
def test_settings_load(text):
    if "project" not in tomllib.loads(text):  # which is a plug-in's pyproject.toml
        parse_config(text, "the example")


@pytest.mark.parametrize("text", cases(blocks("python")))
def test_python_runs(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "example.py").write_text(text, "utf-8")
    runpy.run_path("example.py", run_name="__main__")


def needs_nothing(words):
    """It ends by itself, and needs no file, plug-in or robot of the reader's."""
    ends = words[1] == "simulate" or "--headless" in words
    return ends and not {"--model", "--eeg", "--play", "--config", "--paradigm"} & set(words)


@pytest.mark.slow
@pytest.mark.parametrize("words", cases(c for c in typed("brainrover") if needs_nothing(c[1])))
def test_a_simulation_runs(words, tmp_path):
    subprocess.run([BIN / words[0], *words[1:]], cwd=tmp_path, check=True)
