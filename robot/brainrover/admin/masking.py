"""Taking secrets and people's names out of text that is to be sent to strangers."""

import json
import re
import socket
from collections.abc import Iterable
from contextlib import suppress
from urllib.parse import quote

from brainrover.core.errors import InputError
from brainrover.storage.data_folder import DEFAULT_WEARER, Store
from brainrover.storage.hotspot import read_hotspot
from brainrover.storage.housekeeping import Bin
from brainrover.storage.names import escape

MASK = "***"
_USUAL = {DEFAULT_WEARER, "brainrover", "raspberrypi"}  # these tell nothing

# A log outlives a name that was changed or erased, so whatever stands where one can is masked too.
_PLACES = re.compile(
    "|".join(
        (
            r"""(?<![\w'"])(?!"[^"\n]*\.py", line)(?P<q>['"]).*?(?<!\\)(?P=q)(?!\w)""",  # quoted
            r"(?<=wearers/).*",
            r"(?<=/home/)[^/\s]+",
            r"(?<![^\s/])(?!run-\d)[^\s/]+(?=\.(?:brm|mcap)\b)",
            r"(?:(?<=token=)|(?<=Bearer ))\S+",
            r"\b(?:[0-9a-f]{2}:){5}[0-9a-f]{2}\b",  # a radio's address
            r"\b(?:\d{1,3}\.){3}\d{1,3}\b",
            r"(?:-?\d+\.\d*(?:e[-+]?\d+)?[, ]+){4,}(?:-?[\d.]+)?",  # samples, in an error's text
        )
    ),
    re.IGNORECASE,
)


def private_words(store: Store) -> set[str]:
    """The secrets and names that the robot holds now."""
    words = {store.token(), socket.gethostname(), *(read_hotspot(store) or ()), *store.wearers()}
    words |= {item.name for kind in ("models", "recordings") for item in store.items(kind)}
    for deleted in Bin(store).contents():
        words |= {deleted.thing.wearer, deleted.thing.name or ""}
    return words


class Masker:
    def __init__(self, words: Iterable[str]) -> None:
        forms = {form for word in set(words) - _USUAL if word.strip() for form in _forms(word)}
        longest_first = sorted(forms, key=len, reverse=True)
        either = "|".join(map(re.escape, longest_first)) or "(?!)"
        self._words = re.compile(rf"(?<![^\W_])(?:{either})(?![^\W_])", re.IGNORECASE)

    def __call__(self, text: str) -> str:
        return _PLACES.sub(MASK, self._words.sub(MASK, text))


def _forms(word: str) -> set[str]:
    """As it is written in a sentence, an error, JSON, a link and a path."""
    forms = {word, repr(word)[1:-1], json.dumps(word)[1:-1], quote(word, errors="replace")}
    with suppress(InputError):
        forms.add(escape(word))
    return forms
