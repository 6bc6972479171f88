"""What the gate remembers of the way so far: near echoes, progress, and how far it has reversed."""

from collections.abc import Mapping
from copy import deepcopy

from brainrover.core.messages import Link, Side
from brainrover.gate.echo_memory import EchoMemory
from brainrover.gate.progress import Progress
from brainrover.gate.ranging import Clearance


class Travel:
    def __init__(self, body_radius_m: float, encoders: bool) -> None:
        self.encoders = encoders
        self.echoes = EchoMemory(body_radius_m)
        self.progress = Progress(body_radius_m)
        self.presumed: EchoMemory | None = None  # as they lie if some travel went uncounted
        self.reversed_m = [0.0, 0.0, 0.0]  # by order, as counted and as presumed: encoders can die

    def remember(self, now_s: float, clear: Mapping[Side, Clearance], link: Link) -> None:
        if link.presumed:
            self.presumed = self.presumed or deepcopy(self.echoes)
            self.presumed.update(now_s, clear, link.presumed)
        self.echoes.update(now_s, clear, link.odometry)

    def count_reversing(self, ordered_m: float, was: Link, now: Link) -> None:
        """Going forward pays it back."""
        ahead_m = (
            ordered_m,
            now.odometry.distance_m - was.odometry.distance_m,
            (now.presumed or now.odometry).distance_m - (was.presumed or was.odometry).distance_m,
        )
        tallies = zip(self.reversed_m, ahead_m, strict=True)
        self.reversed_m = [max(0.0, back_m - step_m) for back_m, step_m in tallies]
