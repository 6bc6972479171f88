"""Each wearer's practice sessions: `N.json` with the score, and `N.mcap` with the signal."""

from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from brainrover.core.errors import InputError
from brainrover.storage.atomic import write_atomic
from brainrover.storage.data_folder import Store

KEPT_SIGNALS = 10  # of each wearer; scores are kept for ever


class Entry(BaseModel):
    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    format_version: Literal[1] = 1
    number: int = Field(ge=1)  # gives the order, which the date cannot on a Pi with no clock
    date_s: float
    paradigm: str
    exercise: str
    model: str | None
    attempts: tuple[tuple[str | None, str | None, float | None], ...]  # wanted, got, delay
    false_commands: int = Field(ge=0)
    duration_s: float = Field(ge=0)
    added: bool = False  # to the training data


class PracticeLog:
    def __init__(self, store: Store, wearer: str) -> None:
        self._folder = store.wearer_folder(wearer) / "practice"

    def entries(self) -> list[Entry]:
        """Oldest first. A file that is damaged, or of a newer format, is left where it is."""
        found = (self._read(number) for number in self._numbers())
        return [entry for entry in found if entry]

    def find(self, number: int) -> Entry:
        if (entry := self._read(number)) is None:
            raise InputError(f"There is no practice session {number}. List them to see.")
        return entry

    def next_number(self) -> int:
        return max(self._numbers(), default=0) + 1

    def signal_path(self, number: int) -> Path:
        return self._folder / f"{number}.mcap"

    def write(self, entry: Entry) -> None:
        try:
            self._folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            for number in self._numbers()[:-KEPT_SIGNALS]:
                self.signal_path(number).unlink(missing_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot write in {self._folder}: {error.strerror}. Check the disk."
            ) from error
        write_atomic(self._folder / f"{entry.number}.json", entry.model_dump_json().encode())

    def _numbers(self) -> list[int]:
        return sorted(int(p.stem) for p in self._folder.glob("*.json") if p.stem.isdecimal())

    def _read(self, number: int) -> Entry | None:
        try:
            entry = Entry.model_validate_json((self._folder / f"{number}.json").read_bytes())
        except (OSError, ValidationError):
            return None
        return entry if entry.number == number else None
