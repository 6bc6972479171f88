"""How soon the compiled sketch brakes, in simavr: `python -m tools.stop_times`."""

from contextlib import closing

from brainrover.config import Config
from brainrover.config.drivers import DRIVERS
from brainrover.core.clock import ManualClock
from brainrover.hardware import wire
from tests.hil.emulator import Uno
from tests.hil.line import Line

TRIALS = 8  # each meets the sketch's millisecond timer at another moment


def worst_ms(driver: str, bump: bool) -> float:
    clock, config = ManualClock(), Config(motors={"driver": driver}, bumpers={"left_pin": 8})
    with closing(Uno(clock, config)) as uno:
        line, times_s = Line(uno, clock), []
        line.send(wire.Command(wire.FORWARD, 0, 1, 1).encode())
        for trial in range(TRIALS):
            uno.set_guard("left bumper", False)
            line.wait(0.01)
            line.set_off(255, 255)
            line.wait(trial / TRIALS / 1000)
            began_s = clock()
            if bump:
                uno.set_guard("left bumper", True)
            line.drive(255, 255, 0.3)
            assert line.duty == (0, 0)
            times_s.append(uno.changes[-1].time_s - began_s)
    return 1000 * max(times_s)


if __name__ == "__main__":
    for name in DRIVERS:
        print(f"{name}: {worst_ms(name, False):.1f} ms after the last frame", end=", ")
        print(f"{worst_ms(name, True):.1f} ms after a bump")
