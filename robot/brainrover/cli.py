"""`brainrover-robot`, the program on the Pi."""

from brainrover.commands.terminal import run_program

COMMANDS = {
    "run": "brainrover.commands.run:run",
    "link": "brainrover.commands.link:link",
    "doctor": "brainrover.commands.doctor:doctor",
    "bench": "brainrover.commands.bench:bench",
    "scan": "brainrover.commands.scan:scan",
    "admin": "brainrover.commands.admin:admin",
}


def main() -> None:
    run_program("The program that runs on the robot.", COMMANDS)
