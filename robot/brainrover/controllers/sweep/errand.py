"""The errand in an ordinary room: up to the object, the grip, home, and handing it over."""

from brainrover.config import Config
from brainrover.controllers.sweep.offers import Offers
from brainrover.core.messages import Frame, Sound
from brainrover.navigation.bearings import Bearings
from brainrover.navigation.fetching import EmptyHanded, Fetching
from brainrover.navigation.homing import Goal, Homing
from brainrover.navigation.moves import GiveUp, Mover, Steps
from brainrover.plugins.controller import Plan, Senses
from brainrover.vision.colours import chosen_colour
from brainrover.vision.finding import Picture

_CLOSE_M = 0.65  # from here it goes straight at the object
_LOAD_SHARE, _UNSEEN = 0.01, 15  # of the picture's top half; and how many pictures may lack that
_SAME_M = 0.6  # an object seen farther from the last sighting is another one


class Errand:
    """It is paused by not being asked for its next plan. What it holds outlasts each errand."""

    def __init__(self, config: Config, bearings: Bearings, offers: Offers, senses: Senses) -> None:
        self._offers = offers
        self._bearings, self._holds_up = bearings, config.sweep.at_home == "hold"
        self._mover = Mover(config, senses, bearings.reckoning)
        self._fetching, self._homing = Fetching(self._mover), Homing(self._mover, bearings)
        self._steps: Steps[str] | None = None
        self._unseen = 0
        self.arm_moving = False
        self.name, self.place = self._fetching.name, 0j
        self.outcome, self.words = "", ""  # the event that ended the last one, and what to say

    @property
    def possible(self) -> bool:
        return not self._fetching.lack

    @property
    def carrying(self) -> bool:
        return self._fetching.gripping

    def sense(self, senses: Senses) -> None:
        self._mover.sense(senses)

    def watch_load(self, frame: Frame) -> None:
        """While the wearer drives, someone may take the object out of the gripper."""
        if self.carrying:
            shared = self._mover.config.shared
            matches = Picture(frame.bgr, shared).matches(chosen_colour(shared))
            seen = (matches[: len(matches) // 2] > 0).mean() > _LOAD_SHARE
            self._unseen = 0 if seen else self._unseen + 1
            if self._unseen >= _UNSEEN:
                self._fetching.gripping, self._unseen = False, 0

    def begin(self, place: complex) -> None:
        """`place` is the marker's if it carries something, and otherwise the object's."""
        self.place = place
        self._steps = self._bring_home(place) if self.carrying else self._fetch(place)

    def release(self) -> None:
        self._steps = self._put_down()

    def step(self) -> Plan | None:
        """None once it has ended."""
        assert self._steps
        try:
            plan = next(self._steps)
            self.arm_moving = plan.arm is not None
            return plan
        except StopIteration as end:
            self.outcome = end.value or "lost"  # with none, an error ended it earlier
            self.words = f"It fetched the {self.name}." if end.value else "It cannot go on."
        except (GiveUp, EmptyHanded) as trouble:
            self.outcome, self.words = "lost", str(trouble)
        return None

    def _fetch(self, place: complex) -> Steps[str]:
        mover = self._mover
        mover.state = f"going up to the {self.name}"
        yield from mover.move_arm("safe", False)
        goal = Goal(place, lambda frame: self._objects_near(goal.at, frame))
        yield from self._homing.go_to(goal, _CLOSE_M)
        yield from self._fetching.pick_up(goal.at)
        self._bearings.around.forget()  # the object was among them
        mover.play(Sound.ACCEPTED)
        return (yield from self._bring_home(None))

    def _objects_near(self, place: complex, frame: Frame) -> list[complex]:
        seen = (offer.place for offer in self._offers.find(frame, carrying=False))
        return [at for at in seen if abs(at - place) < _SAME_M]

    def _bring_home(self, marker: complex | None) -> Steps[str]:
        self._mover.state = f"bringing the {self.name} home"
        yield from self._homing.go_home(marker)
        self._bearings.trail[:] = [self._bearings.reckoning.at]
        try:
            yield from self._fetching.check_load()
        except EmptyHanded:
            yield from self._put_down()
            raise
        return "held" if self._holds_up else (yield from self._put_down())

    def _put_down(self) -> Steps[str]:
        self._mover.state = "putting it down"
        yield from self._fetching.put_down()
        return "done"
