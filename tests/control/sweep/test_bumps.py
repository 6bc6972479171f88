"""A closure is reported seconds late, and a bumper may have stopped the robot meanwhile."""

import pytest

from tests.sleep.scene import Scene


def bumped_as_the_eyes_close():
    scene = Scene(tables={"bumpers": {"left_pin": "A1"}})
    scene.set_off()
    scene.run(4, "open")
    assert scene.status.motion.moving
    scene.run(0.1, "closed")
    scene.rig.guards.cut.add("left bumper")
    scene.until(lambda: scene.status.code == "guard_tripped", 1)
    return scene


@pytest.mark.parametrize("springs_back", [True, False])
def test_a_closure_that_was_meant_to_stop_it_moves_it_no_more_but_the_next_does(springs_back):
    scene = bumped_as_the_eyes_close()
    if springs_back:
        scene.rig.guards.cut.clear()
    heard = len(scene.commands)
    scene.until(lambda: len(scene.commands) > heard, 5)
    assert not scene.status.motion.moving
    scene.run(4, "open")
    assert scene.status.plan.state == "stopped" and not scene.status.motion.moving
    scene.run(0, "closed")
    scene.until(lambda: scene.status.motion.moving, 5)
    assert scene.status.plan.state == ("turning" if springs_back else "backing away")


@pytest.mark.parametrize("controller", ["posture", "sweep"])
@pytest.mark.parametrize("springs_back", [True, False])
def test_nor_does_imagery_which_cannot_be_dated(controller, springs_back):
    scene = Scene("imagery", controller, tables={"bumpers": {"left_pin": "A1"}})
    scene.set_off()
    scene.run(3, "rest")
    assert scene.status.motion.moving
    scene.run(0.3, "right")
    scene.rig.guards.cut.add("left bumper")
    scene.until(lambda: scene.status.code == "guard_tripped", 1)
    if springs_back:
        scene.rig.guards.cut.clear()
    heard = len(scene.commands)
    scene.until(lambda: len(scene.commands) > heard, 5)
    for _ in range(10):
        scene.run(0.2, "rest")
        assert not scene.status.motion.moving
