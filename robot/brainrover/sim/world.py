"""The ground truth: a round robot on two imperfect wheels, among walls and things."""

from collections.abc import Sequence
from math import copysign, cos, exp, hypot, inf, sin, sqrt
from random import Random

from brainrover.config.motors import MotorsConfig
from brainrover.core.physics import MOTOR_LAG_S
from brainrover.sim.build import Build, rough_build
from brainrover.sim.course import Course, Thing, segments
from brainrover.sim.geometry import Point, Pose, Wall

BODY_RADIUS_M = 0.10

_MOTOR_MISMATCH = 0.02  # each motor's strength is off by up to this share; encoders see it
_TYRE_MISMATCH = 0.001  # and each tyre's size by this; they do not
_SLIP, _SLIP_SPREAD, _SLIP_OVER_M = 0.02, 0.01, 0.05  # its mean, and how it varies over the floor
_APART_M = 0.02  # a collision is over once the body is this clear again
_TRAIL_STEP_M = 0.05
_TRAIL_POINTS = 4000


class _Wheel:
    def __init__(
        self, motors: MotorsConfig, flipped: bool, rng: Random, strength: float | None
    ) -> None:
        self._rng, self._least = rng, motors.min_duty
        strength = strength or 1 + rng.uniform(-1, 1) * _MOTOR_MISMATCH
        self._m_s_per_duty = strength * motors.top_speed_m_s / (1 - motors.min_duty)
        self._sign = -1 if flipped else 1
        self._tyre = 1 + rng.uniform(-1, 1) * _TYRE_MISMATCH
        self._ticks_per_m = motors.encoder_ticks_per_m
        self._ticks = self._slip = self.speed_m_s = 0.0

    def roll(self, duty: float, dt_s: float) -> tuple[float, int]:
        """The distance over the ground, and the encoder's pulses."""
        goal_m_s = copysign(max(0.0, abs(duty) - self._least), duty * self._sign)
        goal_m_s *= self._m_s_per_duty
        was_m_s = self.speed_m_s
        self.speed_m_s = goal_m_s + (was_m_s - goal_m_s) * exp(-dt_s / MOTOR_LAG_S)
        if not goal_m_s and abs(self.speed_m_s) < 0.002:
            self.speed_m_s = 0.0
        rolled_m = (was_m_s + self.speed_m_s) / 2 * dt_s
        kept = exp(-abs(rolled_m) / _SLIP_OVER_M)
        self._slip = kept * self._slip + sqrt(1 - kept * kept) * self._rng.gauss(0, _SLIP_SPREAD)
        ticks, self._ticks = divmod(self._ticks + abs(rolled_m) * self._ticks_per_m, 1)
        return rolled_m * self._tyre * (1 - _SLIP - self._slip), int(ticks)


class World:
    """`pose`, `walls` and `things` are replaced and never changed, so any thread may read them."""

    def __init__(self, course: Course, motors: MotorsConfig, seed: int = 0) -> None:
        self.course = course
        self.walls = tuple(wall for line in course.walls for wall in segments(line))
        self.walls += tuple(w for piece in course.furniture if not piece.soft for w in piece.sides)
        self.soft = tuple(w for piece in course.furniture if piece.soft for w in piece.sides)
        self.speed_m_s = self.turn_rad_s = 0.0
        self.stuck = False  # the wheels turn, and the body stays
        rng = Random(f"wheels {seed}")
        self.build = rough_build(seed) if course.rough else Build()
        left, right = self.build.strengths or (None, None)
        self._left = _Wheel(motors, motors.flip_left, rng, left)
        self._right = _Wheel(motors, motors.flip_right, rng, right)
        self._base_m = motors.wheel_base_m * motors.turn_scale * self.build.base_scale
        self._measured: tuple[object, tuple[float, float, float]] = None, (0.0, 0.0, 0.0)
        self.restart()

    def restart(self) -> None:
        """Carry the robot, and whatever it has moved, back to the start."""
        self.pose = self.course.start_pose
        self.things: tuple[Thing, ...] = self.course.things
        self.carried: Thing | None = None  # by the arm, above the sonars
        self.path_m = 0.0
        self.trail: list[Point] = [self.pose[:2]]  # to the nearest centimetre
        self.collisions: list[Point] = []
        self.soft_touches: list[Point] = []  # of what gives no echo
        self.touching = False

    def add_wall(self, *line: Point) -> None:
        self.walls += segments(line)

    def add_thing(self, thing: Thing) -> None:
        self.things += (thing,)

    def advance(self, duty: Sequence[float], dt_s: float) -> tuple[int, int]:
        """Drive the left and right motors for a while. Gives each encoder's pulses."""
        if not (duty[0] or duty[1] or self._left.speed_m_s or self._right.speed_m_s):
            self.speed_m_s = self.turn_rad_s = 0.0
            return 0, 0
        left_m, left_ticks = self._left.roll(duty[0], dt_s)
        right_m, right_ticks = self._right.roll(duty[1], dt_s)
        if self.stuck:
            left_m = right_m = 0.0
        ahead_m, turn_rad = (left_m + right_m) / 2, (right_m - left_m) / self._base_m
        x_m, y_m, heading_rad = self.pose
        to_x_m = x_m + ahead_m * cos(heading_rad + turn_rad / 2)
        to_y_m = y_m + ahead_m * sin(heading_rad + turn_rad / 2)
        room_m = self._room_near(to_x_m, to_y_m)
        if room_m < 0 and room_m < self.room_at(x_m, y_m):  # the wheels spin, and the body stays
            if not self.touching:
                soft = any(w.distance_to(to_x_m, to_y_m) < BODY_RADIUS_M for w in self.soft)
                (self.soft_touches if soft else self.collisions).append((x_m, y_m))
            self.touching, ahead_m, to_x_m, to_y_m = True, 0.0, x_m, y_m
        elif room_m > _APART_M:
            self.touching = False
        self.pose = Pose(to_x_m, to_y_m, heading_rad + turn_rad)
        self.speed_m_s, self.turn_rad_s = ahead_m / dt_s, turn_rad / dt_s
        self.path_m += abs(ahead_m)
        if self.pose.distance_to(self.trail[-1]) >= _TRAIL_STEP_M:
            self.trail.append((round(to_x_m, 2), round(to_y_m, 2)))
            del self.trail[:-_TRAIL_POINTS]
        return left_ticks, right_ticks

    def room_at(self, x_m: float, y_m: float) -> float:
        """The gap between the body, if it stood here, and whatever is nearest."""
        gaps = [wall.distance_to(x_m, y_m) for wall in self.walls + self.soft]
        gaps += [hypot(t.x_m - x_m, t.y_m - y_m) - t.radius_m for t in self.things]
        return min(gaps, default=inf) - BODY_RADIUS_M

    def _room_near(self, x_m: float, y_m: float) -> float:
        """`room_at`, or a lower bound of it while that shows that nothing is touched."""
        scene, (was_x_m, was_y_m, room_m) = self._measured
        room_m -= hypot(x_m - was_x_m, y_m - was_y_m)
        if room_m <= _APART_M or scene != (self.walls, self.things):
            room_m = self.room_at(x_m, y_m)
            self._measured = (self.walls, self.things), (x_m, y_m, room_m)
        return room_m

    def room_along(self, start: Point, end: Point, enough_m: float = 0.5) -> float:
        """The least such gap on the straight way between two points, up to `enough_m`."""
        if hypot(end[0] - start[0], end[1] - start[1]) < 1e-6:
            return min(enough_m, self.room_at(*start))
        way, reach_m = Wall(*start, *end), enough_m + BODY_RADIUS_M
        gaps = [
            reach_m,
            *(way.gap_to(wall) for wall in way.nearby(self.walls + self.soft, reach_m)),
        ]
        gaps += [way.distance_to(t.x_m, t.y_m) - t.radius_m for t in self.things]
        return min(gaps) - BODY_RADIUS_M
