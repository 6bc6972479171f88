"""Writes the table of the gate's rules in docs/safety.md, from the rules themselves."""

import re
from pathlib import Path

from brainrover.gate.rules import RULES

PAGE = Path(__file__).resolve().parents[1] / "docs" / "safety.md"
HEAD = (
    "<!-- Written by `make docs` from gate/rules.py. -->\n| Code | Kind | When |\n|---|---|---|\n"
)


def page() -> str:
    rows = (
        f"| `{code}` | {kind} | {' '.join(check.__doc__.split())} |\n"
        for code, kind, check in RULES
    )
    table = HEAD + "".join(rows)
    text, found = re.subn(re.escape(HEAD) + r"(\|.*\n)*", lambda _: table, PAGE.read_text("utf-8"))
    assert found == 1, f"{PAGE} has lost the head of its table"
    return text


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
