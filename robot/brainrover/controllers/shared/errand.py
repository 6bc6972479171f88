"""The errand from start to end: out through the maze, the object, and home again.

A direction is a number of quarter turns to the left of the one that the robot started in.
"""

from dataclasses import dataclass, replace
from math import pi

from brainrover.controllers.shared.corridors import Corridor, is_between_walls, is_crossroads
from brainrover.controllers.shared.position import Position
from brainrover.core.messages import SIDES, Side, Sound
from brainrover.navigation.fetching import EmptyHanded, Fetching
from brainrover.navigation.moves import GiveUp, Mover, Steps
from brainrover.plugins.controller import Plan

WAYS = {"left": 1, "forward": 0, "right": -1}

_QUARTERS: dict[Side, int] = {"left": 1, "front": 0, "right": -1}
_TUNE_S = 1.2  # the sound of disarming would cut it short


@dataclass(frozen=True, slots=True)
class _Place:
    """Where the robot stopped on its way out."""

    direction: int  # that it came in
    length_m: float  # from the place before
    exits: frozenset[int]  # the other open directions
    untried: set[int]


class Errand:
    def __init__(self, mover: Mover[Position]) -> None:
        self._mover, self._fetching = mover, Fetching(mover)
        self._route: list[_Place] = []  # from the start to here, with no dead end in it
        self._direction = 0
        self.under_way = False
        self.may_go_back = False
        self.called_back = False  # by the wearer, to the last junction

    def run(self) -> Steps[Plan]:
        """Gives the last plan, which ends the errand."""
        mover, fetching = self._mover, self._fetching
        try:
            place = yield from self._find_object()
            if place is None:
                words = f"It is through the maze, but cannot fetch: {fetching.lack}."
                mover.play(Sound.DONE)
                yield from mover.wait(_TUNE_S)
                return Plan("through the maze", finished=words)
            yield from fetching.pick_up(place)
            yield from self._go_home(f"bringing the {fetching.name} home")
            yield from fetching.check_load()
            last = Plan("done", finished=f"It fetched the {fetching.name}.")
        except EmptyHanded as trouble:
            mover.play(Sound.REJECTED)
            yield from self._go_home(f"coming home without it. {trouble}")
            last = Plan("back without it", failed=str(trouble))
        mover.state = "putting it down" if last.finished else last.state
        yield from fetching.put_down()
        if last.finished:
            mover.play(Sound.DONE)
        yield from self._turn_to(0)  # ready for the next errand
        return last

    def _find_object(self) -> Steps[complex | None]:
        """Search the maze as the wearer directs. None if it is through, but unable to fetch."""
        mover = self._mover
        direction = yield from self._set_out()
        while True:
            mover.state, self.may_go_back = "following the corridor", True
            yield from self._turn_to(direction)
            sides = yield from Corridor(mover).explore(lambda: self.called_back)
            self.may_go_back, length_m = False, mover.position.arrive()
            open_floor = len(sides) == len(SIDES) and not (yield from is_crossroads(mover))
            exits = {(direction + _QUARTERS[side]) % 4 for side in sides if not open_floor}
            self._route.append(_Place(direction, length_m, frozenset(exits), exits))
            if open_floor and not self.called_back:
                if self._fetching.lack:
                    return None
                if (place := (yield from self._fetching.search())) is not None:
                    return place
            direction = yield from self._choose()

    def _set_out(self) -> Steps[int]:
        mover = self._mover
        self.under_way = self.called_back = False
        yield from self._turn_to(0)
        yield from self._ask("ready at the start", ("forward",))
        self.under_way, mover.state = True, "setting out"
        if not (yield from is_between_walls(mover)):
            raise GiveUp(
                "It must start between two walls, shared.corridor_width_m apart. "
                "Put it in an entrance, facing in."
            )
        if mover.config.arm.enabled:
            yield from mover.move_arm("safe", False)
        return 0

    def _choose(self) -> Steps[int]:
        """The direction to try next, after going back as far as it takes to find one."""
        mover = self._mover
        while self._route:
            place = self._route[-1]
            if len(place.untried) == 1 and not self.called_back:
                return place.untried.pop()
            if place.untried and len(place.exits) > 1:
                self.called_back = False
                yield from self._turn_to(place.direction)
                ways = {way: (place.direction + turn) % 4 for way, turn in WAYS.items()}
                choices = tuple(way for way in WAYS if ways[way] in place.untried)
                answer = yield from self._ask("at a junction", choices)
                if answer in ways:
                    place.untried.remove(ways[answer])
                    return ways[answer]
                self.called_back = True
            mover.state = "going back" if self.called_back else "going back from a dead end"
            yield from self._go_back()
            if self.called_back and self._route:  # that way was left, not found blind
                self._route[-1].untried.add(place.direction)
        if self.called_back:
            return (yield from self._set_out())
        raise EmptyHanded(
            f"No way led to the {self._fetching.name}: each ended blind, blocked or on empty "
            "floor. Check that the way is clear, and the object in its place."
        )

    def _ask(self, state: str, choices: tuple[str, ...]) -> Steps[str | None]:
        self._mover.state, self.may_go_back = state, bool(self._route)
        answer = yield replace(self._mover.plan(), waiting=True, choices=choices)
        self.may_go_back = False
        return answer

    def _go_home(self, state: str) -> Steps[None]:
        mover = self._mover
        mover.state = state
        if self._route and abs(mover.position.at) > mover.config.shared.corridor_width_m / 4:
            yield from mover.approach(0j)  # where it came out of the corridor
        while self._route:
            yield from self._go_back()

    def _go_back(self) -> Steps[None]:
        """Leave the route's last place for the one before."""
        place = self._route.pop()
        back = (place.direction + 2) % 4
        yield from self._turn_to(back)
        openings: list[Side] = []
        if self._route:
            before = self._route[-1]
            exits = before.exits | {(before.direction + 2) % 4}
            openings = [s for s in ("left", "right") if (back + _QUARTERS[s]) % 4 in exits]
        yield from Corridor(self._mover).retrace(place.length_m, openings)
        self._mover.position.arrive()

    def _turn_to(self, direction: int) -> Steps[None]:
        position = self._mover.position
        position.enter((direction - self._direction) % 4)
        self._direction = direction
        if abs(position.heading_rad) > pi / 16:
            yield from self._mover.face(0.0)
