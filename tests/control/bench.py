"""Runs a controller on perfect wheels, with nothing in the way."""

from brainrover.core.messages import SIDES, Echo, Intent, Odometry, Ping
from brainrover.plugins.controller import Senses

TICK_S = 0.05


class Bench:
    def __init__(self, controller, stalled=False, drift_rad_m=0.0):
        self.controller, self.stalled, self.drift_rad_m = controller, stalled, drift_rad_m
        self.time_s, self.odometry = 0.0, Odometry()
        self.evidence = 0.0

    def tick(self, *commands, blocked=""):
        pings = dict.fromkeys(SIDES, Ping(Echo.HEARD, 3.0, self.time_s))
        senses = Senses(
            self.time_s,
            pings,
            dict.fromkeys(SIDES, 3.0),
            self.odometry,
            blocked,
            evidence=self.evidence,
        )
        plan = self.controller.step([Intent(word, self.time_s) for word in commands], senses)
        self.time_s += TICK_S
        if not self.stalled:
            speed = plan.motion.speed_m_s
            turn = plan.motion.turn_rad_s + self.drift_rad_m * speed
            was = self.odometry
            self.odometry = Odometry(
                was.distance_m + speed * TICK_S, was.heading_rad + turn * TICK_S, speed, turn
            )
        return plan

    def wait(self, seconds):
        return [self.tick() for _ in range(round(seconds / TICK_S))][-1]
