"""`brainrover-robot doctor`."""

import json
import shutil
import sys
import textwrap
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from typing import TYPE_CHECKING, Annotated

import typer

from brainrover.commands.options import ConfigFile, Data, read_settings
from brainrover.core.errors import InputError

if TYPE_CHECKING:
    from brainrover.config import Config
    from brainrover.doctor.workbench import Finding, Workbench

_INDENT = 27


def doctor(
    calibrate: Annotated[
        bool, typer.Option("--calibrate", help="Calibrate the wheels and the arm instead.")
    ] = False,
    key: Annotated[
        bool, typer.Option("--key", help="Choose the key in the hand instead, by pressing it.")
    ] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, and ask nothing.")] = False,
    sim: Annotated[bool, typer.Option("--sim", help="Try it on the simulated robot.")] = False,
    data: Data = None,
    config: ConfigFile = None,
) -> None:
    """Check each part, and say what to do about each failure. Nothing moves unless you agree.

    Stop the robot's service first: sudo systemctl stop brainrover
    """
    from brainrover.doctor import calibration, checks, hands_on
    from brainrover.doctor.headroom import check_headroom
    from brainrover.doctor.key import choose_key
    from brainrover.doctor.questions import Maker
    from brainrover.storage.atomic import write_atomic
    from brainrover.storage.data_folder import Store, default_folder

    if calibrate and as_json:
        raise InputError("--calibrate asks questions, so it cannot go with --json. Leave one out.")
    if key and (calibrate or as_json):
        raise InputError("--key asks questions of its own. Leave --calibrate and --json out.")
    store = Store(data or default_folder(simulated=sim))
    path = config or store.config_path
    bench = _open_bench(read_settings(path, named=bool(config)), sim)
    maker = Maker()
    if key:
        print(choose_key(bench, maker, path))
        return
    if calibrate:
        for line in calibration.calibrate(bench, maker, path):
            print(line, flush=True)
        return

    of_the_pi = checks.SYSTEM_CHECKS | {"speed": partial(check_headroom, store)}
    found = checks.run_checks(bench, ({} if sim else of_the_pi) | checks.PART_CHECKS)
    findings = list(found) if as_json else _show(found)
    at_terminal = sys.stdin.isatty() and not as_json and not sim
    if at_terminal and maker.confirm("Also try what needs your hands, eyes and ears?"):
        findings += _show(checks.run_checks(bench, hands_on.hands_on_checks(maker)))
    failed = [finding.part for finding in findings if finding.verdict == "fail"]
    report = json.dumps({"ok": not failed, "checks": [asdict(each) for each in findings]})
    with suppress(InputError, OSError):  # a full card must not hide the findings
        write_atomic(store.findings_path, report.encode())
    if as_json:
        print(report)
    else:
        print(f"\nFailed: {', '.join(failed)}." if failed else "\nNothing failed.")
    raise typer.Exit(1 if failed else 0)


def _open_bench(config: "Config", sim: bool) -> "Workbench":
    from brainrover.doctor.system import refuse_if_running
    from brainrover.doctor.workbench import Workbench
    from brainrover.hardware.pi import Parts

    if not sim:
        refuse_if_running()
        return Workbench(config, Parts(time.monotonic), time.sleep)
    from brainrover.sim.parts import SimParts

    parts = SimParts(config)
    return Workbench(config, parts, parts.sleep)


def _show(findings: "Iterable[Finding]") -> "list[Finding]":
    shown, width = [], max(60, shutil.get_terminal_size().columns)
    for finding in findings:
        verdict = finding.verdict.upper() if finding.verdict == "fail" else finding.verdict
        words, *to_paste = finding.detail.split("\n")
        lines = textwrap.wrap(words, width - _INDENT, break_on_hyphens=False)
        head = f"{verdict:5} {finding.part} ".ljust(_INDENT)
        print(head + f"\n{' ' * _INDENT}".join(lines), *to_paste, sep="\n", flush=True)
        shown.append(finding)
    return shown
