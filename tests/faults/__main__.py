"""`python -m tests.faults`: check the safety promises over many simulated drives with faults."""

import argparse
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from contextlib import nullcontext

# Before numpy loads: the matrices are small, and there is a process for each core.
os.environ.setdefault("OMP_NUM_THREADS", "1")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

from tests.faults import limits, report
from tests.faults.drive import run_drive
from tests.faults.removals import RULES, catch, removed
from tests.faults.scenario import MODELS, aim, model, plan, share_models


def main():
    parser = argparse.ArgumentParser("python -m tests.faults", description=__doc__)
    parser.add_argument("--count", type=int, default=1000, help="how many drives (1000)")
    parser.add_argument("--seed", type=int, default=0, help="the first drive's seed (0)")
    parser.add_argument("--jobs", type=int, help="how many processes (one for each core)")
    parser.add_argument("--aimed", action="store_true", help="only drive by hand at obstacles")
    parser.add_argument("--no-removals", action="store_true", help="only do the drives")
    parser.add_argument("--replay", type=int, metavar="SEED", help="tell one drive step by step")
    parser.add_argument("--without", choices=RULES, metavar="RULE", help="replay without this rule")
    options = parser.parse_args()
    if options.count < 1 or (options.jobs is not None and options.jobs < 1):
        parser.error("--count and --jobs must be 1 or more")
    deal = aim if options.aimed else plan
    if options.replay is not None:
        return replay(deal(options.replay), options.without)
    if options.without:
        parser.error("--without needs --replay")
    scenarios = [deal(seed) for seed in range(options.seed, options.seed + options.count)]
    return campaign(scenarios, () if options.no_removals else RULES, options.jobs)


def replay(scenario, without):
    print(scenario, "\n    time  x    y    heading")
    with removed(RULES[without]) if without else nullcontext():
        outcome = run_drive(scenario, print)
    print(outcome.violation or "Every promise was kept.")
    return bool(outcome.violation)


def campaign(scenarios, rules, jobs):
    for scenario in scenarios:
        model(scenario.paradigm)
    with ProcessPoolExecutor(jobs, initializer=share_models, initargs=(MODELS,)) as pool:
        outcomes = []
        for outcome in pool.map(run_drive, scenarios, chunksize=5):
            outcomes.append(outcome)
            if outcome.violation:
                print(f"Seed {outcome.seed} fails {outcome.violation}.", file=sys.stderr)
            if len(outcomes) % 100 == 0:
                print(f"{len(outcomes)} of {len(scenarios)} drives", file=sys.stderr)
        print(*report.summary(outcomes), "", sep="\n", flush=True)
        failures = report.violations(outcomes)
        loosened = filter(limits.is_accepted, limits.attempts())
        failures += [f"promise 6: robot.toml may say {line}" for line in loosened]
        for name, caught in zip(rules, pool.map(catch, rules), strict=True):
            if caught:
                print(f"Without '{name}', seed {caught.seed} fails {caught.violation}.", flush=True)
            else:
                failures.append(f"no drive fails without the rule '{name}'")
    for failure in failures:
        print(f"FAILED: {failure}")
    print("See a drive with --replay SEED." if failures else "No violation, no unexplained stop.")
    return bool(failures)


if __name__ == "__main__":
    sys.exit(main())
