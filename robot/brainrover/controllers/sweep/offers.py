"""What the robot offers to go to: an object of the chosen colour, or home once it carries one."""

from dataclasses import dataclass

from brainrover.config import Config
from brainrover.core.messages import Box, Frame
from brainrover.navigation.bearings import Bearings
from brainrover.vision.colours import chosen_colour
from brainrover.vision.finding import Picture, Sighting
from brainrover.vision.marker import find_marker

_WITHIN_M = 1.7
_EDGE = 0.08  # of the picture; anything nearer its side may slip out as the robot halts
_LOWEST, _TALLEST = 0.8, 4.0  # of its width; any other patch is part of a rug, or something large
_SAME_M, _SAME_SHARE = 0.08, 0.15  # a distance is reckoned from a few pixels
_DECLINED_S, _DECLINED_M = 30.0, 0.5


@dataclass(frozen=True, slots=True)
class Offer:
    place: complex
    box: Box | None  # None while it is out of the picture


class Offers:
    def __init__(self, config: Config, bearings: Bearings) -> None:
        self._config, self._bearings = config, bearings
        self._colour = chosen_colour(config.shared)
        self._seen: list[Offer] = []  # in the last picture
        self._declined: list[tuple[complex, float]] = []
        self.waiting: list[Offer] = []  # the first is the one on offer

    def notice(self, frame: Frame, carrying: bool) -> bool:
        """Whether there is something new to offer. It must show in two pictures running."""
        before, self._seen = self._seen, self.find(frame, carrying)
        self._declined = [(at, until_s) for at, until_s in self._declined if frame.time_s < until_s]
        self.waiting = [
            offer
            for offer in self._seen
            if offer.box
            and offer.box[0] > _EDGE
            and offer.box[2] < 1 - _EDGE
            and any(self._same(offer, other) for other in before)
            and all(abs(offer.place - at) > _DECLINED_M for at, _ in self._declined)
        ]
        return bool(self.waiting)

    def follow(self, frame: Frame, carrying: bool) -> None:
        """The robot has halted: keep each offer's box on its object, and add any newly in view."""
        self.waiting = [Offer(offer.place, None) for offer in self.waiting]
        for seen in self.find(frame, carrying):
            apart_m = [abs(seen.place - offer.place) for offer in self.waiting]
            nearest = apart_m.index(min(apart_m))
            passed = [at for at, _ in self._declined if abs(seen.place - at) < apart_m[nearest]]
            if self._same(seen, self.waiting[nearest]) and not passed:
                self.waiting[nearest] = seen
            elif all(abs(seen.place - at) > _DECLINED_M for at, _ in self._declined):
                self.waiting.append(seen)

    def decline(self, now_s: float) -> None:
        self.pass_over(self.waiting.pop(0).place, now_s)

    def pass_over(self, place: complex, now_s: float) -> None:
        self._declined.append((place, now_s + _DECLINED_S))

    def _same(self, one: Offer, other: Offer) -> bool:
        slack_m = _SAME_M + _SAME_SHARE * abs(one.place - self._bearings.reckoning.at)
        return abs(one.place - other.place) < slack_m

    def find(self, frame: Frame, carrying: bool) -> list[Offer]:
        shared = self._config.shared
        sightings: list[Sighting]
        if carrying:
            marker = find_marker(frame.bgr, shared, self._config.sweep.marker_m)
            sightings = [marker] if marker else []
        else:
            picture = Picture(frame.bgr, shared)
            sightings = [
                seen
                for seen in picture.find(self._colour)
                if not seen.lifted
                and seen.ahead_m < _WITHIN_M
                and _LOWEST < seen.height_m / shared.object_width_m < _TALLEST
                and picture.stands_alone(seen, self._colour)
            ]
        return [Offer(self._bearings.place_of(seen, frame), seen.box) for seen in sightings]
