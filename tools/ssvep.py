"""SSVEP's figures: train on one session of each person, and run self-paced on the other.

    python tools/ssvep.py DATA [METHOD]

DATA/ssvep/PERSON/ holds run1.edf and run2.edf. The control is told frequencies 7% too high, so
there is no flicker for it to find.
"""

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import brainrover_host as br


def mislabelled(recording):
    markers = (
        replace(m, label=f"{m.kind}/{m.hz * 1.07:g}") if m.hz else m for m in recording.markers
    )
    return replace(recording, markers=tuple(markers))


def figures(sessions, method, control):
    gazes, false, rest_s, usable = [], 0, 0.0, 0
    for train, test in (sessions, sessions[::-1]):
        model = br.train("ssvep", mislabelled(train) if control else train, method=method)
        decisions, usable = (
            br.decode(model, replace(test, markers=())),
            usable + model.verdict.usable,
        )
        for cue in test.markers:
            given = [
                (d.command, d.t - cue.t) for d in decisions if d.command and 1 < d.t - cue.t <= 6
            ]
            if cue.kind == "rest":
                false, rest_s = false + len(given), rest_s + 5
                continue
            p = [d.p for d in decisions if d.t <= cue.t + 4][-1]
            forced = max(model.classes[:-1], key=p.get) if p else None
            gazes.append((cue.kind, forced, *(given or [(None, 0.0)])[0]))
    delays_s = [delay_s for wanted, _, got, delay_s in gazes if got == wanted]
    return [
        np.mean([forced == wanted for wanted, forced, _, _ in gazes]),
        len(delays_s) / len(gazes),
        np.mean([got not in (None, wanted) for wanted, _, got, _ in gazes]),
        np.median(delays_s or [6.0]),
        60 * false / rest_s,
        usable / 2,
    ]


def main(data, method=None):
    people = sorted(Path(data, "ssvep").iterdir())
    sessions = [[br.read(person / f"run{n}.edf") for n in (1, 2)] for person in people]
    print("forced, right, wrong, delay in s, false a minute, verdicts passed")
    rows = np.array([figures(each, method, False) for each in sessions])
    control = np.array([figures(each, method, True) for each in sessions])
    named = {person.name: [row] for person, row in zip(people, rows, strict=True)}
    named |= {"all": rows, "control": control}
    for name, each in named.items():
        print(f"{name:12}", *(f"{value:.3f}" for value in np.mean(each, axis=0)))


if __name__ == "__main__":
    main(*sys.argv[1:])
