"""The laptop tool, run in this process."""

import sys

import pytest

from brainrover_host.cli import main


@pytest.fixture
def brainrover(tmp_path, monkeypatch, capsys):
    """Runs a command in `tmp_path`, checks its exit code, and gives what it printed."""

    def run(*arguments, code=0):
        monkeypatch.chdir(tmp_path)
        monkeypatch.setattr(sys, "argv", ["brainrover", *map(str, arguments)])
        with pytest.raises(SystemExit) as stop:
            main()
        printed = capsys.readouterr()
        assert stop.value.code == code, printed
        return printed

    return run
