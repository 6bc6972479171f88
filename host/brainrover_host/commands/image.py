"""`brainrover image`."""

import getpass
import os
import shlex
import sys
from pathlib import Path
from typing import Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands.options import expanded
from brainrover_host.remote.options import DEFAULT_IMAGE

_PASSWORD_VARIABLE = "BRAINROVER_WIFI_PASSWORD"


def image(
    base: Annotated[
        Path, typer.Argument(metavar="BASE", help="64-bit Raspberry Pi OS, as .img or .img.xz.")
    ],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The image to write.")] = DEFAULT_IMAGE,
    name: Annotated[str, typer.Option(help="The robot's host name.")] = "brainrover",
    user: Annotated[str, typer.Option(help="Your account on the robot.")] = "pi",
    key: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Your public SSH key; else one in ~/.ssh.")
    ] = None,
    wifi: Annotated[
        str | None,
        typer.Option(
            metavar="SSID",
            help=f"The network to join. Its password is asked for, or is {_PASSWORD_VARIABLE}.",
        ),
    ] = None,
    country: Annotated[
        str | None, typer.Option(metavar="CODE", help="With --wifi: where you are, such as GB.")
    ] = None,
) -> None:
    """Make a card image that installs brainrover at its first boot."""
    from brainrover_host.image.build import build_image
    from brainrover_host.image.settings import Settings, make_wifi, read_key

    base, out, key = expanded(base), expanded(out), key and expanded(key)
    network = None if wifi is None else make_wifi(wifi, country, _password)
    build_image(base, out, Settings(name, user, read_key(key), network))
    if network is None:
        print("It has no Wi-Fi, so the robot will need a network cable.", file=sys.stderr)
    which = "" if out == DEFAULT_IMAGE else f" {shlex.quote(f'--image={out}')}"
    print(f"Wrote {out}. Write it to a card with `brainrover deploy --disk DEVICE{which}`.")
    print(f"Ten minutes after its first boot, run `brainrover deploy {user}@{name}.local`.")


def _password() -> str:
    if _PASSWORD_VARIABLE in os.environ:
        return os.environ[_PASSWORD_VARIABLE]
    if not sys.stdin.isatty():
        raise InputError(f"Run this in a terminal, or put the password in {_PASSWORD_VARIABLE}.")
    return getpass.getpass("Wi-Fi password (empty for an open network): ")
