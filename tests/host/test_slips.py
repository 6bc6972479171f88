"""Slips that are caught before any file is read or any connection is made."""

from pathlib import Path

import pytest

from brainrover.core.errors import InputError
from brainrover_host.commands.decode import decode
from brainrover_host.commands.deploy import deploy
from brainrover_host.commands.image import image
from brainrover_host.commands.push import push


def test_deploy_with_nothing_says_what_to_give():
    with pytest.raises(InputError, match="make deploy HOST="):
        deploy()


def test_push_with_its_arguments_swapped_gives_the_right_order():
    with pytest.raises(InputError, match=r"brainrover push robot me\.brm"):
        push("me.brm", Path("robot"))


def test_decode_with_its_arguments_swapped_gives_the_right_order():
    with pytest.raises(InputError, match=r"brainrover decode me\.brm take\.edf"):
        decode(Path("take.edf"), Path("me.brm"))


def test_a_tilde_that_the_shell_left_is_the_home_folder(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    with pytest.raises(InputError, match=str(tmp_path / "key.pub")):
        image(Path("~/base.img"), key=Path("~/key.pub"))
    with pytest.raises(InputError, match=str(tmp_path / "mine.img")):
        deploy(disk=tmp_path / "card", image=Path("~/mine.img"))
