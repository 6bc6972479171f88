from itertools import pairwise
from math import dist

import pytest

from brainrover.config import Config
from brainrover.core.clock import ManualClock
from brainrover.plugins.paradigm import find_paradigm
from brainrover.robot import Robot
from brainrover.service.pacing import TICK_S
from brainrover.sim.behaviour import Act
from brainrover.sim.clips import Clips
from brainrover.sim.course import Thing, load_course
from brainrover.sim.live import LiveSim
from brainrover.sim.maze.arm import SimArm
from brainrover.sim.study import Study
from brainrover.sim.world import World
from brainrover_host.commands.options import read_recordings
from brainrover_host.training.trainer import find_trainer
from tests.needs import need_data
from tests.sim.scenes import course, model

MAZE = load_course("maze")


def test_each_seed_has_its_own_maze_of_the_papers_size():
    mazes = [MAZE.laid_out(seed) for seed in range(40)]
    assert len({maze.walls for maze in mazes}) == 40 and MAZE.laid_out(7) == mazes[7]
    for maze in mazes:
        world, legs = World(maze, Config().motors), list(pairwise(maze.route))
        upright = [a[0] == b[0] for a, b in legs]
        assert 3 <= sum(dist(*leg) for leg in legs) <= 4.2
        assert 2 <= sum(a != b for a, b in pairwise(upright)) <= 4
        assert min(world.room_along(*leg) for leg in legs) > 0.12
        assert maze.in_goal(*maze.start[:2]) and len(maze.things) == 6


@pytest.mark.parametrize(
    ("ahead_m", "left_m", "held"), [(0.15, 0.01, True), (0.18, 0, False), (0.15, 0.025, False)]
)
def test_a_grip_holds_only_what_is_between_the_fingers(ahead_m, left_m, held):
    thing = Thing(x_m=0.6 + ahead_m, y_m=0.5 + left_m)
    world, clock = World(course(things=[thing]), Config().motors), ManualClock()
    arm = SimArm(world, Config(), clock)
    arm.slip_share = 0
    for goal in ("reach", False), ("reach", True), ("carry", True):
        while not arm.move(*goal):
            clock.advance(0.05)
    assert (world.carried == thing, len(world.things)) == (held, 1 - held)


@pytest.mark.parametrize("paradigm", ["imagery", "p300", "hybrid"])
def test_the_wearer_gets_through_a_junction_in_each_paradigm(paradigm):
    trial = Study(MAZE, "shared", model(paradigm)).trial(seed=2)
    asked = False
    while not asked or trial.status.plan.waiting:
        assert trial.clock() < 120, trial.status
        asked = asked or len(trial.status.plan.choices) > 1
        trial.tick()
    assert trial.status.armed and not trial.rig.world.collisions


def test_it_finds_an_object_far_off_to_one_side():
    maze = MAZE.laid_out(30014)
    *others, red = maze.things  # the leftmost
    things = (*others, red.model_copy(update={"y_m": red.y_m - 0.1}))
    maze = maze.model_copy(update={"things": things, "layout": ""})
    assert Study(maze, "shared", model("alpha")).trial(30014, manual=True).run().succeeded


def test_closing_the_eyes_stops_it_and_a_code_sends_it_on_with_no_hands():
    trial = Study(MAZE, "shared", model("alpha")).trial(seed=0)

    def until(condition):
        end_s = trial.clock() + 40
        while not condition(trial.status):
            assert trial.clock() < end_s, trial.status
            trial.tick()

    until(lambda status: status.motion.speed_m_s > 0.15)
    trial.wearer.played = Act("closed")
    until(lambda status: status.plan.state.startswith("paused"))
    trial.wearer.played, opened_s = Act(), trial.clock()
    until(lambda status: status.time_s > opened_s + 4)
    assert trial.rig.world.speed_m_s == 0
    trial.wearer.played = Act("closed")
    until(lambda status: status.listening)
    trial.wearer.played = None
    trial.rig.button.press = None
    until(lambda status: status.motion.moving)


@pytest.mark.slow
def test_the_demo_plays_at_the_live_tick_and_again_after_arming():
    clock = ManualClock()
    live = LiveSim(Config(driving={"controller": "shared"}), clock, "maze")
    robot = Robot(live.config, live.devices, clock, model("alpha"), [live.listen])
    for _ in range(2):
        live.arm_robot()
        for armed in True, False:
            while robot.status.armed != armed:
                assert clock() < 500, robot.status
                clock.advance(TICK_S)
                live.step(robot)
                robot.tick()
        for _ in range(2):
            live.step(robot)
        assert live.map()["succeeded"] and not live.map()["collisions"]


@pytest.mark.parametrize(
    ("paradigm", "trained_on", "played", "events"),
    [
        ("alpha", ["calibration"], "clips", None),
        ("imagery", ["R04", "R08"], "R12", "T0=rest,T1=left,T2=right"),
    ],
)
def test_a_real_person_fetches_the_object(paradigm, trained_on, played, events):
    channels = ",".join(find_paradigm(paradigm).montage)
    paths = [need_data(f"{paradigm}/S015/{name}.edf") for name in (*trained_on, played)]
    *training, unseen = read_recordings(paths, channels=channels, events=events)
    trainer = find_trainer(paradigm)
    bundle = trainer.train(training, trainer.METHODS[0], 60, lambda *_: None).bundle
    outcome = Study(MAZE, "shared", bundle, Clips([unseen])).trial(seed=4).run()
    assert outcome.succeeded and not outcome.collisions, outcome.trouble
