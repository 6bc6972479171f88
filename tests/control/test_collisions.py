"""A driver who never stops, against walls at every slant and door jambs at every offset."""

from math import cos, radians, sin
from random import Random

import pytest

from brainrover.core.messages import Motion
from tests.control.ram import Ram

WALL = [(-9, 0), (9, 0)]


def at_a_wall(angle_deg, speed_m_s, seed, ticks_per_m=1000):
    start = (0, -0.16 - 0.8 * sin(radians(angle_deg)), angle_deg)
    ram = Ram(start, [WALL], seed, ticks_per_m)
    return ram, ram.push(Motion(speed_m_s, 0), 2.5 / speed_m_s)


def at_a_jamb(offset_m, angle_deg, speed_m_s, seed):
    """The end of a 10 cm wall, whose nearest corner is `offset_m` left of the robot's line."""
    c, s = cos(radians(angle_deg)), sin(radians(angle_deg))
    back = 0.1 if c < 0 else -0.1
    ends = (1.0, offset_m), (1.0 + back * s, offset_m - back * c)
    far = [(x + 3 * c, y + 3 * s) for x, y in ends]
    ram = Ram((0, 0, 0), [[far[0], *ends, far[1]], [(3, -3), (3, 3)]], seed)
    return ram, ram.push(Motion(speed_m_s, 0), 1.4 / speed_m_s)


@pytest.mark.parametrize("ticks_per_m", [1000, 0])
@pytest.mark.parametrize("angle_deg", [8, 15, 30, 45, 60, 90])
def test_it_stops_short_of_a_wall(angle_deg, ticks_per_m):
    ram, _ = at_a_wall(angle_deg, 0.5, angle_deg, ticks_per_m)
    assert not ram.world.collisions and ram.world.path_m > 0.3


@pytest.mark.parametrize("angle_deg", [45, 90, 135])
@pytest.mark.parametrize("offset_m", [0.0, 0.06, 0.095])
def test_it_stops_short_of_a_jamb(offset_m, angle_deg):
    ram, reason = at_a_jamb(offset_m, angle_deg, 0.3, angle_deg)
    assert reason and not ram.world.collisions


def test_it_passes_a_jamb_with_room_to_spare():
    assert at_a_jamb(0.22, 90, 0.5, 0)[1] == ""


def test_it_can_always_turn_away_and_leave():
    ram, reason = at_a_wall(20, 0.5, 0)
    assert reason and not ram.push(Motion(0, -0.8), 1.3)
    assert not ram.push(Motion(0.5, 0), 2)


def test_a_sonar_that_lies_gets_it_into_the_wall():
    """So the tests above can fail."""
    ram = Ram((0, -1, 90), [WALL])
    ram.rig.sonars.lies["front"] = None
    ram.push(Motion(0.5, 0), 0.05)
    ram.world.add_wall((-1, -0.5), (1, -0.5))
    ram.push(Motion(0.5, 0), 2)
    assert len(ram.world.collisions) == 1


@pytest.mark.slow
def test_a_thousand_blind_approaches_hardly_ever_touch():
    rng, touches = Random(0), 0
    for seed in range(500):
        speed_m_s = rng.choice([0.3, 0.5])
        wall, _ = at_a_wall(rng.uniform(2, 60), speed_m_s, seed)
        jamb, _ = at_a_jamb(rng.uniform(-0.03, 0.13), rng.uniform(20, 150), speed_m_s, seed)
        touches += len(wall.world.collisions) + len(jamb.world.collisions)
    print(f"{touches} of 1000 touched")
    assert touches <= 2
