"""Every method of a paradigm, cross-validated on the same recordings and ranked."""

import logging
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.core.verdict import Verdict
from brainrover.plugins.paradigm import PARADIGMS
from brainrover_host.training.trainer import Progress, find_trainer, quietly

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Ranked:
    method: str
    verdict: Verdict
    on_robot: bool  # whether `train` offers it
    cpu_s: float


def guess_paradigm(recordings: Sequence[Recording]) -> str:
    kinds = {marker.kind for recording in recordings for marker in recording.markers}
    told = {name: each for name, each in PARADIGMS.items() if kinds.intersection(each.telling)}
    if told:  # the one that explains most of the events
        return max(told, key=lambda name: len(kinds & {*told[name].states, *told[name].telling}))
    raise InputError(
        "The annotations do not show what these recordings are for; they are: "
        f"{', '.join(sorted(kinds)[:12]) or 'none'}. "
        "Name them with --events, as in --events T0=rest,T1=left,T2=right."
    )


def rank_methods(
    paradigm: str, recordings: Sequence[Recording], mains_hz: float, progress: Progress
) -> list[Ranked]:
    """The best first. A method that cannot use the recordings is left out, with a warning."""
    offered = find_trainer(paradigm).METHODS
    judges = _judges(paradigm, recordings, mains_hz)
    ranked, refusals = [], {}
    for done, (method, judge) in enumerate(judges.items()):
        progress(f"Trying {method}", done, len(judges))
        start_s = time.process_time()
        try:
            verdict = judge()
        except InputError as error:
            refusals[method] = error
        else:
            ranked.append(Ranked(method, verdict, method in offered, time.process_time() - start_s))
    if not ranked:
        raise next(iter(refusals.values()))
    for method, refusal in refusals.items():
        _log.warning("Left out %s: %s", method, refusal)
    return sorted(ranked, key=lambda entry: -entry.verdict.score)


def _judges(
    paradigm: str, recordings: Sequence[Recording], mains_hz: float
) -> dict[str, Callable[[], Verdict]]:
    trainer = find_trainer(paradigm)

    def trained(method: str) -> Verdict:
        return trainer.train(recordings, method, mains_hz, quietly).verdict

    judges: dict[str, Callable[[], Verdict]] = {m: partial(trained, m) for m in trainer.METHODS}
    return judges | getattr(trainer, "rivals", lambda _: {})(recordings)
