"""`brainrover`, the laptop tool."""

from brainrover.commands.terminal import run_program

_NAMES = (
    *("demo", "try", "simulate", "marker"),
    *("inspect", "train", "evaluate", "import", "decode", "compare", "replay", "report", "export"),
    *("deploy", "image", "push", "pull", "retrain", "status", "logs", "rollback"),
    *("wiring", "backup", "restore", "diagnose"),
    "bench",
)
COMMANDS = {name: f"brainrover_host.commands.{name}:{name}" for name in _NAMES}
COMMANDS["import"] = "brainrover_host.commands.import_network:import_network"
COMMANDS["try"] = "brainrover_host.commands.trying:try_"


def main() -> None:
    run_program("Train models, simulate the robot, and look after a real one.", COMMANDS)
