"""Talking with the person at the robot. All of it goes to stderr, as it is no result."""

import sys
from collections.abc import Sequence

from brainrover.core.errors import BrainroverError


class Maker:
    def say(self, text: str) -> None:
        print(text, file=sys.stderr)

    def ask(self, prompt: str) -> str:
        print(prompt, end=" ", file=sys.stderr, flush=True)
        if not (line := sys.stdin.readline()):
            raise BrainroverError("No answer came. Run this at a terminal (over ssh, with -t).")
        return line.strip()

    def choose(self, question: str, answers: Sequence[str]) -> str:
        """There is no default, so that a stray Enter moves nothing."""
        while True:
            typed = self.ask(f"{question} [{'/'.join(answers)}]").lower()
            matches = [answer for answer in answers if answer.startswith(typed)]
            if len(matches) == 1:
                return matches[0]
            self.say(f"Please type one of: {', '.join(answers)}.")

    def confirm(self, question: str) -> bool:
        return self.choose(question, ("yes", "no")) == "yes"

    def number(self, question: str, least: float, most: float, default: float) -> float:
        while True:
            typed = self.ask(f"{question} [{default:g}]")
            try:
                number = float(typed.replace(",", ".")) if typed else default
                if least <= number <= most:
                    return number
            except ValueError:
                pass
            self.say(f"Please type a number from {least:g} to {most:g}.")
