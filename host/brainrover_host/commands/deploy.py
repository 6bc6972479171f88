"""`brainrover deploy`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from brainrover.core.errors import InputError
from brainrover_host.commands.options import expanded
from brainrover_host.remote.options import DEFAULT_IMAGE, HOST_HELP


def deploy(
    host: Annotated[str | None, typer.Argument(metavar="[HOST]", help=HOST_HELP)] = None,
    disk: Annotated[
        Path | None, typer.Option(metavar="DEVICE", help="Write the image to this card instead.")
    ] = None,
    image: Annotated[
        Path, typer.Option(metavar="FILE", help="With --disk: what `brainrover image` wrote.")
    ] = DEFAULT_IMAGE,
    yes: Annotated[bool, typer.Option("--yes", help="With --disk: erase it unasked.")] = False,
    settings: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A robot.toml whose settings the robot takes."),
    ] = None,
) -> None:
    """Install or update brainrover on a Pi over SSH, or write its card."""
    if host and disk:
        raise InputError("Name a robot or a --disk, not both.")
    if settings and not host:
        raise InputError("--settings goes with a robot's name. Write the card first, and start it.")
    if host:
        _over_ssh(host, _read_settings(expanded(settings)) if settings else None)
    elif disk:
        _to_card(expanded(image), disk, yes)
    else:
        raise InputError(
            "Name a robot, as in `make deploy HOST=pi@brainrover.local` or `brainrover deploy "
            "pi@brainrover.local`. To write a card instead, give DISK= or --disk."
        )


def _read_settings(path: Path) -> str:
    from brainrover.config.file import config_text, load_config

    load_config(path)
    return config_text(path)


def _over_ssh(host: str, settings: str | None) -> None:
    from brainrover_host.remote.ssh import connect
    from brainrover_host.remote.update import install

    with connect(host) as remote:
        outcome = install(remote, settings).fields
        news = "is running, disarmed" if outcome["changed"] else "was running already: no change"
        print(f"Release {outcome['release']} {news}.", flush=True)
        remote.run("brainrover-robot", "link", capture=False)


def _to_card(image: Path, device: Path, yes: bool) -> None:
    from brainrover_host.image.card import image_size, write_card
    from brainrover_host.image.disks import find_card

    card = find_card(device, image_size(image))
    if not yes:
        print(f"This erases everything on {card}.", file=sys.stderr)
        print(f"Type {card.path} to go on: ", end="", file=sys.stderr, flush=True)
        if sys.stdin.readline().strip() != str(card.path):
            raise InputError("That was not confirmed, so nothing was written.")
        if find_card(device, image_size(image)) != card:
            raise InputError(f"{card.path} changed in the meantime, so nothing was written.")
    write_card(image, card.raw_path)
    print(f"Wrote and verified {card.path}. Put the card in the Pi, and switch it on.")
