"""A simulated wearer who calibrates and practises on the bench, before a display that flashes."""

from brainrover.config.file import update_config
from brainrover.loop import requests as ask
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.sim.display import Display
from brainrover.storage.data_folder import Store
from tests.service.bench import Bench


def wired_for(paradigm, folder):
    update_config(Store(folder).config_path, {"eeg": {"channels": PARADIGMS[paradigm].montage}})
    bench = Bench(folder).ready()
    bench.sim.play(None)
    return bench


def follow(bench, request, until=lambda: False):
    """Start a calibration or a practice, if `request` is one, and stay until it is over."""
    display = Display()
    bench.service.submit(ask.Presence())
    if request:
        bench.ask(request)
    while bench.status.calibration and not until():
        bench.service.submit(ask.Presence())
        display.play(bench.clock(), bench.status.stimulus, bench.service.submit)
        bench.tick()
    bench.service.background.refresh().result(60)  # all is saved
