"""The parts of the loop in `brainrover.robot` that keep state between ticks."""
