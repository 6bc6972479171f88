"""Warnings as part of a result, since the API prints nothing."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_LOGGERS = ("brainrover", "brainrover_host")


class _Collector(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.texts: list[str] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread and record.getMessage() not in self.texts:
            self.texts.append(record.getMessage())


@contextmanager
def collecting_warnings() -> Iterator[list[str]]:
    """A program that has set up `logging`, as the commands do, still sees them as they come."""
    collector = _Collector()
    for name in _LOGGERS:
        logging.getLogger(name).addHandler(collector)
    try:
        yield collector.texts
    finally:
        for name in _LOGGERS:
            logging.getLogger(name).removeHandler(collector)
