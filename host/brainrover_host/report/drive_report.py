"""The report on a run log. It answers "why did it do that?"."""

from pathlib import Path

import numpy as np

from brainrover.core.errors import InputError
from brainrover.storage.bundle import unpack
from brainrover_host.report import drive_plots
from brainrover_host.report.drives import Drive, Log
from brainrover_host.report.page import write_page

MOST_DRAWN = 10  # drives, the latest; the others keep their tables
_KINDS = {
    "armed": "Armed",
    "command": "Command",
    "withheld": "No command",
    "state": "Now",
    "blocked": "Held back",
    "stopped": "Stopped",
    "fault": "Fault",
}


def write_drive_report(path: Path, log_path: Path) -> None:
    log = Log(log_path)
    drives, reader = log.drives(), log.reader
    parts = [
        _described(drive, reader.head.channels, drawn=len(drives) - index <= MOST_DRAWN)
        for index, drive in enumerate(drives)
    ]
    write_page(
        path,
        "drive.html",
        name=log_path.name,
        head=reader.head,
        board=next((r["board"] for d in drives for r in d.readings if r.get("board")), ""),
        model=_model(reader.model),
        whole=reader.ended and not reader.damaged_chunks,
        drives=parts,
        kinds=_KINDS,
    )


def _described(drive: Drive, channels: tuple[str, ...], drawn: bool) -> dict[str, object]:
    path_m = float(np.hypot(*np.diff(drive.path())).sum()) if drive.readings else 0.0
    endings = [each for each in drive.happenings if each.kind in ("stopped", "fault")]
    return {
        "drive": drive,
        "path_m": path_m,
        "commands": sum(each.kind == "command" for each in drive.happenings),
        "armed": any(each.kind == "armed" for each in drive.happenings) or path_m > 0,
        "ending": endings[-1] if endings else None,
        "time_line": drawn and drive_plots.time_line(drive, channels),
        "path": drawn and path_m > 0.01 and drive_plots.path(drive),
    }


def _model(packed: bytes | None) -> str:
    if packed is None:
        return "No model was in use."
    try:
        bundle = unpack(packed, "The log's model")
    except InputError as error:
        return str(error)
    verdict = bundle.verdict.summary if bundle.verdict else ""
    return f"The model was for {bundle.paradigm}, by the method {bundle.method}. {verdict}"
