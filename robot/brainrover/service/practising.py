"""Keeping practice sessions, describing a wearer's history, and training on their trials."""

import time
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from brainrover.core.errors import InputError
from brainrover.core.recording import Recording
from brainrover.loop.practice import Practised
from brainrover.loop.scoring import Attempt, Score
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.runlog.recordings import read_recording, write_recording
from brainrover.service.coaching import advise, in_words
from brainrover.storage.data_folder import Active, Store
from brainrover.storage.practice_log import Entry, PracticeLog

_SHOWN = 100  # sessions
_BETWEEN_S = 1.0  # of lost samples between joined recordings, so that no window spans both


class PracticeKeeper:
    """For one thread. Each report of a session replaces the one before."""

    def __init__(self, store: Store) -> None:
        self._store = store
        self._session: object = None
        self._number = 0

    def keep(self, practised: Practised, active: Active, mains_hz: float) -> None:
        log, score = PracticeLog(self._store, active.wearer), practised.score
        if practised.session is not self._session:
            self._session, self._number = practised.session, log.next_number()
        entry = Entry(
            number=self._number,
            date_s=time.time(),
            paradigm=practised.paradigm,
            exercise=practised.exercise,
            model=active.model,
            attempts=tuple((a.wanted, a.got, a.delay_s) for a in score.attempts),
            false_commands=score.false_commands,
            duration_s=score.duration_s,
        )
        log.write(entry)
        if practised.recording:
            recording = replace(practised.recording, mains_hz=mains_hz)
            write_recording(log.signal_path(entry.number), recording)


def score_of(entry: Entry) -> Score:
    attempts = tuple(Attempt(*fields) for fields in entry.attempts)
    return Score(attempts, entry.false_commands, entry.duration_s)


def figures(score: Score) -> dict[str, Any]:
    names = ("asked", "hits", "false_commands", "false_per_minute", "delay_s", "duration_s")
    return {name: getattr(score, name) for name in names}


def history(store: Store, wearer: str) -> list[dict[str, Any]]:
    """Oldest first, as JSON."""
    log, sessions = PracticeLog(store, wearer), []
    scores: dict[tuple[str, str], list[Score]] = {}
    for entry in log.entries()[-_SHOWN:]:
        score, earlier = score_of(entry), scores.setdefault((entry.paradigm, entry.exercise), [])
        exercises = PARADIGMS[entry.paradigm].practice if entry.paradigm in PARADIGMS else ()
        tip = next((each.tip for each in exercises if each.name == entry.exercise), "")
        sessions.append(
            {
                **entry.model_dump(include={"number", "paradigm", "exercise", "model", "added"}),
                "date": entry.date_s,
                **figures(score),
                "summary": in_words(score),
                "advice": advise(score, earlier, tip, entry.model is not None),
                "can_add": not entry.added and log.signal_path(entry.number).exists(),
            }
        )
        earlier.append(score)
    return sessions


def add_to_training_data(store: Store, active: Active, number: int) -> tuple[str, Path]:
    """Write a new recording: the training data so far, then this session. With its paradigm."""
    log = PracticeLog(store, active.wearer)
    entry = log.find(number)
    if entry.added:
        raise InputError("These trials are in the training data already. Practise again for more.")
    if not log.signal_path(number).exists():
        raise InputError("The signal of this session was not kept. Practise again.")
    recording = read_recording(log.signal_path(number))
    if earlier := _training_data(store, active, entry.paradigm):
        recording = _joined(read_recording(earlier), recording)
    name = f"{entry.paradigm}-{time.strftime('%Y%m%d-%H%M%S')}-with-practice"
    path = store.new_path("recordings", active.wearer, name)
    write_recording(path, recording)
    log.write(entry.model_copy(update={"added": True}))
    return entry.paradigm, path


def paradigm_of(path: Path) -> str:
    """The robot names a recording after its paradigm. One that was renamed is known by its cues."""
    if (name := path.name.partition("-")[0]) in PARADIGMS:
        return name
    kinds = {marker.kind for marker in read_recording(path).markers}
    told = [name for name, paradigm in PARADIGMS.items() if kinds & set(paradigm.telling)]
    if not told:
        raise InputError(f"{path.name} has the cues of no paradigm that is installed. Name one.")

    def unexplained(name: str) -> int:
        return len(kinds - {*PARADIGMS[name].states, *PARADIGMS[name].answers})

    return min(told, key=unexplained)


def _training_data(store: Store, active: Active, paradigm: str) -> Path | None:
    """The newest recording, unless the wearer has gone back to the model of an older one."""
    recordings = store.items("recordings", active.wearer)
    own = [item for item in recordings if item.name.startswith(f"{paradigm}-")]
    stem = (active.model or "").removesuffix(".brm")
    source = [item for item in own if item.name == f"{stem}.mcap"]
    if own and source and "-with-practice" in own[0].name:
        trained = {item.name.removesuffix(".brm") for item in store.items("models", active.wearer)}
        if own[0].name.removesuffix(".mcap") not in trained:  # added, but it gave no model yet
            return own[0].path
    return (source or own)[0].path if own else None


def _joined(first: Recording, second: Recording) -> Recording:
    shared = [name for name in first.channels if name in second.channels]
    if first.rate_hz != second.rate_hz or not shared:
        raise InputError(
            "The calibration was made with another board or other electrodes, so these trials "
            "cannot join it. Calibrate again."
        )
    gap = np.full((len(shared), round(_BETWEEN_S * first.rate_hz)), np.nan)
    start_t = first.duration_s + gap.shape[1] / first.rate_hz
    return replace(
        second,
        uv=np.hstack([first.pick(shared).uv, gap, second.pick(shared).uv]),
        channels=tuple(shared),
        markers=(*first.markers, *(replace(m, t=m.t + start_t) for m in second.markers)),
        lost_samples=first.lost_samples + gap.shape[1] + second.lost_samples,
    )
