"""Finding the object on open floor, picking it up, and putting it down.

It looks only while it stands, so a slow or blurred camera costs time and nothing else.
"""

from cmath import phase
from math import radians

from brainrover.core.messages import Sound
from brainrover.navigation.moves import Mover, Place, Steps
from brainrover.vision.colours import NAMED, chosen_colour
from brainrover.vision.finding import Picture, Sighting

_SWEEP_RAD = radians(75)  # it looks this far to each side; less as seen from its middle
_OVERLAP_RAD = radians(20)  # so that each object is whole in some picture
_FARTHEST = 2.4  # corridor widths; beyond, it is not in this room
_STEADY_S, _PICTURE_S = 0.4, 4.0
_MOVES = 8
_AIM_M = 0.01
_HALT_SHORT_M = 0.1  # from afar it stops this short, and looks again
_BACK_OFF_M = 0.1
_NUDGES_M = (0.0, -0.01, 0.01, 0.0)  # one for each try, in case the object's width misleads
_COVERED = "The camera is covered, or it is too dark. Uncover it, or add light."


class EmptyHanded(Exception):
    """It cannot fetch, but it can still go home and say why."""


class Fetching:
    def __init__(self, mover: Mover[Place]) -> None:
        self._mover, self._config = mover, mover.config.shared
        self._colour = chosen_colour(self._config)
        self.gripping = False
        taught = self._colour.name not in NAMED
        self.name = "object of the taught colour" if taught else f"{self._colour.name} object"

    @property
    def lack(self) -> str:
        """Why this robot cannot fetch at all, if it cannot."""
        if not self._mover.config.arm.enabled:
            return "it has no arm (arm.enabled)"
        return "" if self._mover.senses.camera else "it has no camera (camera.kind)"

    def search(self) -> Steps[complex | None]:
        """Where the object is; None if there is none of any colour, as outside an entrance."""
        mover = self._mover
        mover.state = f"looking for the {self.name}"
        view_rad = radians(self._config.camera_view_deg)
        outer_rad = _SWEEP_RAD - view_rad / 2
        steps = int(2 * outer_rad / (view_rad - _OVERLAP_RAD)) + 1
        others: set[str] = set()
        blank = True
        for step in range(steps + 1):
            yield from mover.face(outer_rad * (2 * step / steps - 1))
            picture = yield from self._look()
            if standing := self._standing(picture.find(self._colour)):
                return mover.position.seen_at(standing[0].ahead_m, standing[0].left_m)
            blank = blank and picture.blank
            for colour in NAMED.values():
                yield mover.plan()  # one colour a tick, to keep ticks short
                if self._standing(picture.find(colour)):
                    others.add(colour.name)
        if blank:
            raise EmptyHanded(_COVERED)
        if others:
            raise EmptyHanded(
                f"There is no {self.name} here, only {', '.join(sorted(others))}. "
                "Put one there, or teach its colour in the console."
            )
        return None

    def pick_up(self, place: complex) -> Steps[None]:
        mover = self._mover
        for nudge_m in _NUDGES_M:
            mover.state = f"going up to the {self.name}"
            place = yield from self._line_up(place, self._config.reach_m + nudge_m)
            mover.state = "picking it up"
            yield from mover.move_arm("reach", False)
            self.gripping = True
            yield from mover.move_arm("reach", True)
            yield from mover.move_arm("carry", True)
            sightings = (yield from self._look()).find(self._colour)
            if self._is_held(sightings):
                return
            mover.state = "it missed, and is trying again"
            mover.play(Sound.REJECTED)
            if self._standing(sightings):
                self.gripping = False
                yield from mover.move_arm("safe", False)
            yield from self.put_down()  # in case it is in the gripper, but out of sight
            yield from mover.drive(-_BACK_OFF_M)
        raise EmptyHanded(
            f"It could not pick up the {self.name} in {len(_NUDGES_M)} tries. Check "
            "shared.reach_m, shared.object_width_m, and that the camera sees what the arm carries."
        )

    def check_load(self) -> Steps[None]:
        if not self._is_held((yield from self._look()).find(self._colour)):
            raise EmptyHanded(f"It dropped the {self.name} on the way. Tighten arm.closed_us.")

    def put_down(self) -> Steps[None]:
        if self.gripping:
            yield from self._mover.move_arm("reach", True)
            yield from self._mover.move_arm("reach", False)
            self.gripping = False
            yield from self._mover.move_arm("safe", False)

    def _line_up(self, place: complex, reach_m: float) -> Steps[complex]:
        """Bring the object to where the gripper will close. Gives its place as last seen."""
        mover, position = self._mover, self._mover.position
        stand_m = mover.config.safety.body_radius_m + reach_m
        lost = False
        for _ in range(_MOVES):
            far = abs(place - position.at) > stand_m + 2 * _HALT_SHORT_M
            yield from mover.approach(place, stand_m + _HALT_SHORT_M * (far or lost))
            standing = self._standing((yield from self._look()).find(self._colour))
            if not standing and lost:
                raise EmptyHanded(f"It lost sight of the {self.name}. Check the light on it.")
            if not (lost := not standing):
                seen = min(
                    standing, key=lambda s: abs(position.seen_at(s.ahead_m, s.left_m) - place)
                )
                place = position.seen_at(seen.ahead_m, seen.left_m)
                if max(abs(seen.ahead_m - reach_m), abs(seen.left_m)) < _AIM_M:
                    return place
        yield from mover.face(phase(place - position.at))
        return place

    def _standing(self, sightings: list[Sighting]) -> list[Sighting]:
        farthest_m = _FARTHEST * self._config.corridor_width_m
        return [seen for seen in sightings if not seen.lifted and seen.ahead_m < farthest_m]

    def _is_held(self, sightings: list[Sighting]) -> bool:
        near = [seen for seen in sightings if seen.ahead_m < 1.5 * self._config.reach_m]
        return bool(near) and all(seen.lifted for seen in near)

    def _look(self) -> Steps[Picture]:
        """A picture that was taken after the robot came to rest."""
        mover, camera = self._mover, self._mover.senses.camera
        assert camera
        camera.latest()  # a camera that was not in use needs a moment
        yield from mover.wait(_STEADY_S)
        since_s, until_s = mover.senses.time_s, mover.busy_s + _PICTURE_S
        while (frame := camera.latest()) is None or frame.time_s < since_s:
            if mover.busy_s > until_s:
                raise EmptyHanded("The camera gives no picture. Check its cable.")
            yield mover.plan()
        picture = Picture(frame.bgr, self._config)
        if picture.dark:
            raise EmptyHanded(_COVERED)
        return picture
