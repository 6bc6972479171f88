"""However a signal is shaped, it passes the cues no more often than the chance that a try takes."""

from dataclasses import replace
from random import Random

import numpy as np
import pytest

from brainrover.core.messages import Decision
from brainrover.loop import challenges
from brainrover.loop.challenges import STEP_S, Answering, Following
from brainrover.loop.sleep.allowance import Allowance
from brainrover.paradigms.alpha.waking import EYES, EYES_AT_LONG_ODDS
from brainrover.paradigms.imagery.waking import HANDS

TRIES = 200


@pytest.fixture(autouse=True)
def fewer_schedules(monkeypatch):
    monkeypatch.setattr(challenges, "_SCHEDULES", 400)


def attempt(challenge, answer):
    """`answer` gives a decision from the cues so far, one for each step."""
    cues = []
    while (passed := challenge.update(now_s := len(cues) * STEP_S)) is None:
        cues.append(challenge.cue)
        challenge.hear(answer(cues), now_s)
    return passed


def showing(rhythm, cues):
    """What a wearer shows who follows these cues perfectly, after the usual lag."""
    first = cues[max(0, len(cues) - 1 - round(rhythm.lags_s[1] / STEP_S))] == rhythm.cues[0]
    return Decision(0, {"left": 0.1 + 0.8 * first, "right": 0.9 - 0.8 * first}, level=float(first))


@pytest.mark.parametrize("rhythm", [EYES, HANDS], ids=["eyes", "hands"])
def test_only_a_wearer_who_hears_the_cues_can_follow_them(rhythm):
    rhythm, random = replace(rhythm, shares=rhythm.shares[-3:]), Random(0)

    def guesses():
        """The best that can be done without hearing: follow another of the robot's schedules."""
        rng = np.random.default_rng(random.getrandbits(32))
        own = np.hstack([rhythm.draw(rng, 1, number) for number in range(3)])[0]
        return lambda cues: showing(rhythm, [rhythm.cues[not a] for a in own[: len(cues)]])

    def follows():
        return lambda cues: showing(rhythm, cues)

    def passes(wearer, tries):
        return sum(attempt(Following(rhythm, 0.05, random, 0), wearer()) for _ in range(tries))

    assert passes(follows, 20) >= 18
    assert passes(guesses, TRIES) <= 0.05 * TRIES * 1.6


@pytest.mark.parametrize("rhythm", [EYES, EYES_AT_LONG_ODDS, HANDS], ids=["eyes", "again", "hands"])
def test_a_perfect_wearer_passes_even_the_hardest_try(rhythm):
    tries = (Following(rhythm, 2.5 / 400, Random(seed), 0) for seed in range(20))
    assert all(attempt(challenge, lambda cues: showing(rhythm, cues)) for challenge in tries)


@pytest.mark.parametrize("decision", [Decision(0, None), Decision(0, {}, level=1.0)])
def test_no_signal_and_a_steady_one_both_fail(decision):
    assert not any(
        attempt(Following(EYES, 0.1, Random(n), 0), lambda _: decision) for n in range(30)
    )


@pytest.mark.parametrize("commands", [("blink",), ("left", "right"), ("a", "b", "c", "d")])
def test_only_a_wearer_who_sees_the_cues_can_answer_them(commands):
    random = Random(0)

    def passes(answer, tries):
        def decide(cues):
            return Decision(0, {}, answer(cues[-1]))

        return sum(attempt(Answering(commands, 1, 0.05, random, 0), decide) for _ in range(tries))

    assert passes(lambda cue: None if cue == "rest" else cue, 20) == 20
    assert passes(lambda _: None, 50) <= 4
    assert passes(lambda _: commands[0], 1000) <= 50 * 1.2
    assert passes(lambda _: random.choice(commands), 1000) <= 50 * 1.2


@pytest.mark.parametrize("pause_s", [0, 60, 301, 1000, 7200])
def test_the_tries_of_ten_hours_take_under_one_pass_of_chance_between_them(pause_s):
    allowance, now_s, spent = Allowance(), 0.0, []
    while now_s < 36_000:
        spent.append(allowance.offer(now_s))
        allowance.spend(spent[-1], now_s)
        allowance.fail(now_s)
        now_s += allowance.wait_s(now_s) + pause_s
    assert sum(spent) / (1 - 0.25) < 1  # each pass puts at most 0.25 back
    assert min(spent) * 3000 > 2  # and a wearer still has schedules to pass with
