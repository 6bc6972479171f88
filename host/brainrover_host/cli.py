"""`brainrover`, the laptop tool."""

from brainrover.commands.terminal import run_program

_NAMES = (
    *("demo", "simulate"),
    *("inspect", "train", "decode", "compare", "replay", "export"),
    *("deploy", "image", "push", "pull", "retrain", "status", "logs", "rollback"),
    "bench",
)
COMMANDS = {name: f"brainrover_host.commands.{name}:{name}" for name in _NAMES}


def main() -> None:
    run_program("Train models, simulate the robot, and look after a real one.", COMMANDS)
