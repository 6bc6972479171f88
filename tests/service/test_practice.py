"""Practice: its scoring, what is kept of it, and training on it."""

from dataclasses import replace

import pytest

from brainrover.config.file import update_config
from brainrover.core.errors import InputError
from brainrover.core.messages import Sound, Stimulus
from brainrover.loop import requests as ask
from brainrover.loop.scoring import Attempt, Score, Scorer
from brainrover.plugins.calibration import Step
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.plugins.practice import Exercise
from brainrover.runlog.recordings import read_recording
from brainrover.service.coaching import advise
from brainrover.service.practising import add_to_training_data, history
from brainrover.storage.practice_log import KEPT_SIGNALS, PracticeLog
from tests.service.wearing import follow


def trial(scorer, start_s, wanted, *commands):
    """Three seconds of waiting, and then the cue for five."""
    scorer.start_trial(start_s)
    heard = [scorer.hear(name, start_s + at_s) for at_s, name in commands if at_s < 3]
    scorer.cue(wanted, start_s + 3)
    heard += [scorer.hear(name, start_s + at_s) for at_s, name in commands if at_s >= 3]
    scorer.finish_trial(start_s + 8)
    return heard


def test_the_first_command_answers_a_cue_and_all_unasked_ones_are_false():
    scorer = Scorer()
    assert trial(scorer, 0, "left", (5, "left"), (7.5, "left")) == [True, None]
    assert trial(scorer, 8, "right", (1, "left"), (4, "left"), (6, "right")) == [None, False, None]
    assert trial(scorer, 16, None, (2.5, "right"), (4, "left"), (4.2, "left")) == [
        False,
        False,
        None,
    ]
    assert trial(scorer, 24, "left") == trial(scorer, 32, None) == []
    assert trial(scorer, 40, "right", (7, "right")) == [True]
    score = scorer.score
    outcomes = ["hit", "wrong", "unasked", "missed", "quiet", "hit"]
    assert [attempt.outcome for attempt in score.attempts] == outcomes
    assert (score.hits, score.asked, score.false_commands, score.delay_s) == (2, 4, 3, 3)
    assert score.false_per_minute == 3 * 60 / 48


def test_a_paradigm_that_says_nothing_is_scored_by_its_labels_and_targets():
    flashes = Stimulus(1, "arrows", ("up",), 0.1, 0.2, target="up")
    steps = [Step(1, "", label) for label in ("left/17", "feet", "rest", None)]
    asked = [Exercise().asks(step) for step in [*steps, Step(1, "", stimulus=flashes)]]
    assert asked == [(True, "left"), (True, "feet"), (True, None), (False, None), (True, "up")]


def test_cues_that_are_no_commands_are_refused_with_the_remedy(bench, monkeypatch):
    monkeypatch.setitem(PARADIGMS, "alpha", replace(PARADIGMS["alpha"], practice=(Exercise(),)))
    with pytest.raises(InputError, match=r"Exercise\.commands"):
        bench.ask(ask.Practise())


@pytest.mark.parametrize(
    ("request_", "words"),
    [(ask.Practise("juggling"), "closures, codes"), (ask.Practise(trials=0), "1 to 100")],
)
def test_what_cannot_be_practised_is_refused(bench, request_, words):
    with pytest.raises(InputError, match=words):
        bench.ask(request_)
    assert bench.status.calibration is None


def test_closures_cannot_be_practised_with_the_switch_off(bench):
    update_config(bench.store.config_path, {"driving": {"switch": False}})
    bench.settle()
    with pytest.raises(InputError, match="switch"):
        bench.ready().ask(ask.Practise("closures"))


def test_feedback_is_live_and_the_robot_cannot_be_armed_meanwhile(bench):
    bench.run(10)
    bench.sim.play(None)
    follow(bench, ask.Practise(), until=lambda: Sound.ACCEPTED in bench.rig.sounds.played)
    bench.run(0.2)
    practice = bench.status.practice
    assert practice.open and practice.attempt.outcome == "hit" and "switch" in practice.evidence
    with pytest.raises(InputError, match="under way"):
        bench.ask(ask.ArmRobot("commands"))
    assert bench.rig.world.path_m == 0


def test_a_wearer_who_only_rests_scores_nothing(bench):
    follow(bench, ask.Practise())
    (session,) = history(bench.store, "default")
    assert (session["hits"], session["asked"], session["delay_s"]) == (0, 5, None)
    assert "shipped model" in session["advice"][0] and not bench.store.items("recordings")


def test_a_board_that_dies_loses_no_finished_trial(bench):
    bench.sim.play(None)
    follow(bench, ask.Practise(), until=lambda: bench.status.practice.score.asked == 2)
    bench.run(7)
    bench.rig.eeg.fault = "silence"
    bench.run(3)
    bench.settle()
    assert "EEG stopped" in bench.status.calibration.paused
    (session,) = history(bench.store, "default")  # on disk, with the session still open
    signal = read_recording(PracticeLog(bench.store, "default").signal_path(1))
    assert session["asked"] == 2 and [m.label for m in signal.markers] == ["open", "closed"] * 2
    bench.rig.eeg.fault = None
    follow(bench, None)
    assert [session["asked"] for session in history(bench.store, "default")] == [5]


def test_trials_join_the_training_data_once(bench):
    bench.sim.play(None)
    follow(bench, ask.Calibrate("alpha"))
    bench.settle()
    for number, cues in ((1, 12), (2, 16)):  # the second joins the first, trained on or not
        follow(bench.ready(), ask.Practise(trials=2))
        _, path = add_to_training_data(bench.store, bench.store.active(), number)
        markers = read_recording(path).markers
        assert len(markers) == cues and sorted(markers, key=lambda m: m.t) == list(markers)
    with pytest.raises(InputError, match="already"):
        add_to_training_data(bench.store, bench.store.active(), 1)


def test_history_is_each_wearers_own_and_outlives_damage_and_old_signals(bench):
    follow(bench, ask.Practise(trials=1))
    log = PracticeLog(bench.store, "default")
    log.signal_path(2).with_suffix(".json").write_text("{")
    for _ in range(KEPT_SIGNALS):
        log.write(log.find(1).model_copy(update={"number": log.next_number()}))
    sessions = history(bench.store, "default")
    assert [session["number"] for session in sessions] == [1, *range(3, KEPT_SIGNALS + 3)]
    assert not sessions[0]["can_add"] and history(bench.store, "Sam") == []


def score(left, right, false=0):
    """So many hits of four cues for each hand, in a minute."""
    hands = {"left": left, "right": right}
    attempts = (
        Attempt(h, h if n < hits else None, 2) for h, hits in hands.items() for n in range(4)
    )
    return Score(tuple(attempts), false, 60)


@pytest.mark.parametrize(
    ("now", "earlier", "words"),
    [
        (score(4, 3), [], "good enough"),
        (score(4, 4, false=5), [], "did not mean"),
        (score(4, 0), [], '"right" is much harder'),
        (score(2, 2), [], "the tip"),
        (score(2, 1), [score(4, 4)], "well below"),
        (score(3, 2), [score(1, 1)], "well above"),
        (score(1, 1), [score(1, 0), score(1, 1)], "try another"),
        (Score((Attempt("left"),)), [], "too short"),
    ],
)
def test_advice_fits_the_score(now, earlier, words):
    advice = " ".join(advise(now, earlier, "the tip", own_model=True))
    assert words in advice and ("good enough" in advice) == (words == "good enough")


def test_a_trial_that_ends_just_before_an_electrode_fails_counts_once(bench):
    bench.sim.play(None)
    follow(bench, ask.Practise(trials=2), until=lambda: bench.status.practice.score.asked == 1)
    bench.rig.eeg.fault = "railing"
    follow(bench, None, until=lambda: bench.status.calibration.paused)
    assert "Poor signal" in bench.status.calibration.paused
    bench.rig.eeg.fault = None
    follow(bench, None)
    assert [session["asked"] for session in history(bench.store, "default")] == [2]
