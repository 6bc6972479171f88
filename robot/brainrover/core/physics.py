"""Physical facts that the gate, the controllers and the simulator must agree on."""

from math import pi, radians

TICK_S = 0.04  # of the live loop; each costs CPU, and a decision does not wait for the next
LONGEST_TICK_S = 0.05
LATE_TICK_S = 0.06  # with the scheduler's jitter; a longer gap is a pause

FACING_RAD = {"front": 0.0, "left": pi / 2, "right": -pi / 2}  # of each sonar
HALF_BEAM_RAD = radians(15)
SONAR_RANGE_M = 4.0  # what an HC-SR04 can vouch for when it hears nothing

MOTOR_LAG_S = 0.12
COAST_S = 0.15  # the wheels run on for about this long after they are told to stop
REACTION_S = 0.25  # a tick, the serial line, and the motors' lag
BRAKING_M_S2 = 1.0  # small geared motors do better than this, even on a smooth floor
GUARD_STOP_S = 0.02  # from a bumper or cliff sensor's signal until the sketch brakes
NO_SIDE_SONAR_M_S = 0.2  # the top speed of a robot that cannot see to one side
