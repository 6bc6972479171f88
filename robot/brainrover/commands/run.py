"""`brainrover-robot run`."""

import os
import signal
import sys
import tempfile
import threading
import time
import webbrowser
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.commands.options import ConfigFile, Data, read_settings
from brainrover.storage.data_folder import Store, default_folder

if TYPE_CHECKING:
    from brainrover.config import Config
    from brainrover.service.backend import Backend

LOOPBACK = "127.0.0.1"
_NO_HEADSET = (
    "The wearer is simulated too, so no headset is used, whatever [eeg] board says. "
    "To drive with your own EEG, run `brainrover try`."
)


def run(
    sim: Annotated[
        bool, typer.Option("--sim", help="Simulate the devices and the wearer.")
    ] = False,
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, help="The console's port.", show_default="[console] port"),
    ] = None,
    data: Data = None,
    config: ConfigFile = None,
) -> None:
    """Run the robot and its console. It starts disarmed."""
    store = Store(data or default_folder(simulated=sim))
    path = config or store.config_path
    console = read_settings(path, named=bool(config)).console
    host = LOOPBACK if sim and "host" not in console.model_fields_set else console.host
    if sim:
        print(_NO_HEADSET, file=sys.stderr)
    open_backend = _open_simulated if sim else _open_real
    serve(store, path, open_backend, host, console.port if port is None else port)


def run_demo() -> None:
    """The console on a simulated robot, whose wearer sets off at once. Nothing is kept."""
    from brainrover.config.file import update_config
    from brainrover.plugins.controller import starting_controller

    started = threading.Event()

    def open_first(config: "Config") -> "Backend":
        backend = _open_simulated(config)
        if backend.simulation and not started.is_set():
            backend.simulation.arm_robot()
        return backend

    def show(link: str) -> None:
        started.set()
        print("Open the link to watch. Press Ctrl+C here to end.", file=sys.stderr)
        open_in_browser(link)

    with tempfile.TemporaryDirectory(prefix="brainrover-demo-") as folder:
        store = Store(Path(folder))
        update_config(store.config_path, {"driving": {"controller": starting_controller()}})
        serve(store, store.config_path, open_first, LOOPBACK, 0, show)


def open_in_browser(link: str) -> None:
    # With no desktop, `webbrowser` would start a text browser in this terminal.
    if sys.platform != "linux" or {"DISPLAY", "WAYLAND_DISPLAY"} & set(os.environ):
        threading.Thread(target=webbrowser.open, args=[link], daemon=True).start()


def usual_course(config: "Config") -> str:
    from brainrover.plugins.controller import CONTROLLERS

    kind = CONTROLLERS.get(config.driving.controller)
    return kind.courses[0] if kind and kind.courses else "rooms"


def serve(
    store: Store,
    config_path: Path,
    open_backend: "Callable[[Config], Backend]",
    host: str,
    port: int,
    on_start: Callable[[str], None] | None = None,
    token: str | None = None,
    stopping: threading.Event | None = None,
) -> None:
    from brainrover.console.link import console_link, qr_code
    from brainrover.console.server import listen, serving
    from brainrover.service.computer import Computer
    from brainrover.service.pacing import run_until
    from brainrover.service.service import Service

    stopping = stopping or threading.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: stopping.set())
    token = token or store.token()
    with (
        listen(host, port) as listener,
        closing(Service(store, config_path, open_backend, time.monotonic)) as service,
        serving(service, listener, token),
    ):
        if os.environ.get("BRAINROVER_DEPLOYED") and not service.backend.simulation:
            service.computer = Computer()
        link = console_link(host, listener.getsockname()[1], token)
        if sys.stdout.isatty() and host != LOOPBACK:
            print(qr_code(link))
        # Under systemd this goes to the journal, which is no place for the token.
        shown = (
            link if sys.stdout.isatty() or service.backend.simulation else link.partition("#")[0]
        )
        print(f"The console is at {shown}", flush=True)
        if on_start:
            on_start(link)
        run_until(service, stopping)


def _open_real(config: "Config") -> "Backend":
    from brainrover.hardware.pi import open_devices
    from brainrover.service.backend import Backend

    return Backend(open_devices(config, time.monotonic))


def _open_simulated(config: "Config") -> "Backend":
    from brainrover.service.backend import Backend
    from brainrover.sim.live import LiveSim

    live = LiveSim(config, time.monotonic, usual_course(config))
    return Backend(live.devices, live)
