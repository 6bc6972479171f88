"""What to try next, from a practice session and those before it."""

from collections import Counter
from collections.abc import Sequence

from brainrover.loop.scoring import Score

_GOOD_SHARE = 0.8
_POOR_SHARE = 0.4
_CALM_PER_MINUTE = 1.0  # false commands
_FEW = 4  # cues; fewer say nothing
_CHANGE = 0.25  # in the share of hits; a short session varies by less than this by chance


def in_words(score: Score) -> str:
    false = f"{score.false_commands} false command{'' if score.false_commands == 1 else 's'}"
    delay = "" if score.delay_s is None else f", {score.delay_s:.1f} s from cue to command"
    return f"{score.hits} of {score.asked} hit, {false}{delay}."


def advise(score: Score, earlier: Sequence[Score], tip: str, own_model: bool) -> list[str]:
    """`earlier` are of the same exercise, oldest first. The weightiest advice comes first."""
    if score.asked < _FEW:
        return [f"That was too short to judge. Practise until {_FEW} commands have been asked."]
    share, calm = _share(score), score.false_per_minute <= _CALM_PER_MINUTE
    if share >= _GOOD_SHARE and calm:
        return ["That is good enough to drive with. Go to Drive."]
    before = [_share(each) for each in earlier[-3:] if each.asked >= _FEW]
    change = share - sum(before) / len(before) if before else 0.0
    outcomes = Counter(attempt.outcome for attempt in score.attempts)
    advice = []
    if not own_model:
        advice.append("This was the shipped model. Calibrate, to get one that is made for you.")
    if change <= -_CHANGE:
        advice.append(
            "That is well below your last sessions. Check the electrodes in Set-up; if they have "
            "moved, calibrate again. If you are tired, take a break."
        )
    if not calm:
        advice.append(
            "It gave commands that you did not mean. Relax your jaw, neck and brow, and keep still "
            "between cues."
        )
    if weakest := _weakest(score):
        advice.append(f'"{weakest}" is much harder for you than the rest. Give it more attention.')
    if outcomes["missed"] > outcomes["wrong"] and share < _GOOD_SHARE:
        advice.append(tip or "Start as soon as the cue comes, and keep it up until the cue ends.")
    if share < _POOR_SHARE and len(before) >= 2 and max(before) < _POOR_SHARE:
        advice.append(
            "Several sessions have been hard. Not every way of driving suits everyone: "
            "try another in Set-up."
        )
    elif change >= _CHANGE:
        advice.append("That is well above your last sessions. Keep doing what you did.")
    elif own_model:
        advice.append("More training data often helps. Add practice trials, or calibrate again.")
    return advice


def _share(score: Score) -> float:
    return score.hits / score.asked


def _weakest(score: Score) -> str | None:
    """The one command that mostly fails while the others mostly work."""
    asked = Counter(attempt.wanted for attempt in score.attempts if attempt.wanted)
    hits = Counter(attempt.wanted for attempt in score.attempts if attempt.outcome == "hit")
    name = min(asked, key=lambda name: hits[name] / asked[name])
    others = score.asked - asked[name]
    fails = asked[name] > 1 and hits[name] / asked[name] < _POOR_SHARE
    return name if fails and others and (score.hits - hits[name]) / others >= 0.7 else None
