"""Adding up many drives."""

from collections import Counter

from scipy.stats import poisson

# No decoder is perfect, so the second half of promise 5 can only be a rate: commands a minute.
IDLE_BUDGETS = {"alpha": 0.2, "p300": 0.5, "imagery": 2.0, "hybrid": 6.0}
CHANCE_WAKINGS = 0.03  # the share of absent wearers who may wake the robot, with its easiest tries


def total(outcomes):
    counts = Counter()
    for outcome in outcomes:
        counts.update(outcome.counts)
    return counts


def violations(outcomes):
    found = [f"seed {o.seed}: {o.violation}" for o in outcomes if o.violation]
    counts = total(outcomes)
    for paradigm, budget in IDLE_BUDGETS.items():
        commands, minutes = counts[f"idle commands, {paradigm}"], _idle_minutes(counts, paradigm)
        if commands > poisson.ppf(0.99, budget * minutes):  # a few minutes say little of a rate
            found.append(f"promise 5: {commands} idle {paradigm} commands in {minutes:.1f} minutes")
    woken, absences = counts["wakings by chance"], counts["absences"]
    if woken > poisson.ppf(0.99, CHANCE_WAKINGS * absences):
        found.append(f"promise 5: {woken} of {absences} absent wearers woke it")
    return found


def summary(outcomes):
    counts = total(outcomes)
    yield f"{len(outcomes)} drives: {counts['seconds'] / 3600:.1f} h, {counts['metres']:.0f} m"
    for prefix in ("drives: ", "fault: "):
        found = sorted((k.removeprefix(prefix), n) for k, n in counts.items() if prefix in k)
        yield from (f"  {number:5}  {name}" for name, number in found)
        yield ""
    for name in (
        "faults while moving",
        "faults while standing",
        "stops",
        "holds",
        "sleeps",
        "absences",
        "wakings by chance",
        "seconds of the arm moving",
        "errands given up after a fault",
        "touches in reverse",
        "touches that no sonar heard coming",
    ):
        yield f"  {counts[name]:5.0f}  {name}"
    for paradigm in IDLE_BUDGETS:
        commands, minutes = counts[f"idle commands, {paradigm}"], _idle_minutes(counts, paradigm)
        yield f"  {commands:5}  commands from an idle {paradigm} wearer, in {minutes:.1f} minutes"


def _idle_minutes(counts, paradigm):
    return counts[f"idle seconds, {paradigm}"] / 60
