"""`brainrover replay`: does today's code decide as the robot did?"""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from brainrover.core.messages import Decision


def replay(log: Annotated[Path, typer.Argument(help="A run log (.mcap).")]) -> None:
    """Run a log through the current code. List the decisions that differ, and exit 1 if any do."""
    from brainrover.runlog.replay import replay_log

    result = replay_log(log)
    for difference in result.differences:
        then, now = _described(difference.logged), _described(difference.replayed)
        print(f"{difference.t:9.3f} s  logged: {then}\n{'':13}now:    {now}")
    files = f" in {len(result.files)} files" if len(result.files) > 1 else ""
    print(
        f"Replayed {result.duration_s:.1f} s{files}. "
        f"Decisions logged: {result.decisions}; different now: {len(result.differences)}."
    )
    if result.differences:
        raise typer.Exit(1)


def _described(decision: "Decision | None") -> str:
    if decision is None:
        return "no decision"
    p = ", ".join(f"{name} {value:.4f}" for name, value in (decision.p or {}).items())
    details = "; ".join(filter(None, (p or "rejected", decision.reason)))
    return f"{decision.command or 'no command'} ({details})"
