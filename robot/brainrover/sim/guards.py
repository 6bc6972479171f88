"""The simulated bumpers, cliff sensors and motor battery, and the drops in the floor."""

from cmath import rect
from collections.abc import Sequence
from math import radians

from brainrover.config import Config
from brainrover.hardware import wiring
from brainrover.sim.geometry import Point
from brainrover.sim.sketch_twin import SketchTwin
from brainrover.sim.world import World

_BUMPER_M, _BUMPER_RAD = 0.02, radians(35)  # how far each half stands out, and which way
_OUTSIDE_M = 0.01  # each cliff sensor looks this far outside its wheel's track
_CHARGED = 1.12  # of battery.low_v


class SimGuards:
    """It works the twin's pins. Faults are injected on `cut`, `drops` and `battery_v`."""

    def __init__(self, world: World, twin: SketchTwin, config: Config) -> None:
        self.drops = list(world.course.drops)
        """Convex outlines, inside which there is no floor."""
        self.cut: set[str] = set()
        """The guards whose wire is cut."""
        self.battery_v = config.battery.low_v * _CHARGED
        self.fallen: str | None = None
        """The side whose wheel has gone over an edge. The robot then goes nowhere."""
        self._world, self._twin, self._config = world, twin, config
        self._fitted = wiring.guards(config)
        self.sense()

    def sense(self) -> None:
        self._twin.set_battery_pin(self.battery_v / self._config.battery.divider)
        if not (self._fitted or self.drops):
            return
        track_m, was_fallen = self._config.motors.wheel_base_m / 2, self.fallen
        self.fallen = None
        for side, way in (("left", 1), ("right", -1)):
            if self._is_over_drop(complex(0, way * track_m)):
                self.fallen = side
            spot = complex(self._config.cliff.ahead_m, way * (track_m + _OUTSIDE_M))
            self._set(f"{side} cliff sensor", self._is_over_drop(spot))
            self._set(f"{side} bumper", bool(self._fitted) and self._is_pressed(way))
        if self.fallen and not was_fallen:
            self._world.collisions.append(self._world.pose[:2])

    def _set(self, name: str, danger: bool) -> None:
        self._twin.set_guard(name, danger or name in self.cut)

    def _is_pressed(self, way: int) -> bool:
        """With only one bumper, it spans the front."""
        bumpers = sum("bumper" in name for name in self._fitted)
        places = [self._place(rect(_BUMPER_M, w * _BUMPER_RAD)) for w in (way, -way)]
        rooms_m = [self._world.room_at(place.real, place.imag) for place in places]
        return min(rooms_m if bumpers == 1 else rooms_m[:1]) < 0

    def _is_over_drop(self, on_body: complex) -> bool:
        return any(_is_inside(self._place(on_body), outline) for outline in self.drops)

    def _place(self, on_body: complex) -> complex:
        """Where a point is that lies so far ahead of the axle's middle, and so far to its left."""
        x_m, y_m, heading_rad = self._world.pose
        return complex(x_m, y_m) + on_body * rect(1, heading_rad)


def _is_inside(point: complex, outline: Sequence[Point]) -> bool:
    corners = [complex(*corner) - point for corner in outline]
    turns = {(corners[at - 1].conjugate() * to).imag > 0 for at, to in enumerate(corners)}
    return len(turns) == 1
