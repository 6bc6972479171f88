"""Finding paradigms, controllers, boards and sensors, built in or from another package.

Each is a module with one description in it. Descriptions name the heavy parts with `Lazy`.
"""

import logging
import pkgutil
import threading
from collections.abc import Callable, Iterator, MutableMapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any, TypeVar

from brainrover.core.errors import InputError

_Item = TypeVar("_Item")


@dataclass(frozen=True)
class Lazy:
    """Stands for `module:name`, which is imported only when it is called or loaded."""

    target: str

    def load(self) -> Any:
        try:
            return pkgutil.resolve_name(self.target)
        except Exception as error:
            if self.target.startswith(("brainrover.", "brainrover_host.")):
                raise
            raise InputError(
                f"The plug-in {self.target} cannot be loaded ({error!r}). Install it again."
            ) from error

    def __call__(self, *args: Any) -> Any:
        return self.load()(*args)


class Registry(MutableMapping[str, _Item]):
    """The folders of `brainrover.KINDs`, and the entry points of the group of the same name."""

    def __init__(self, kind: str, expected: Any = Callable) -> None:
        self.kind, self.group, self._expected = kind, f"brainrover.{kind}s", expected
        self.packages: dict[str, str] = {}  # that installed each plug-in
        self._items: dict[str, _Item] = {}
        self._unread = [self._read_built_in, self._read_installed]
        self._reading = threading.RLock()

    def find(self, name: str, advice: str = "", where: str = "") -> _Item:
        if name not in self:
            remedy = advice or f"Use one of {', '.join(self)}."
            raise InputError(f"There is no {self.kind} {name!r}{where}. {remedy}")
        return self[name]

    def first(self) -> str:
        """Installed packages are searched only when needed, which this never is."""
        return next(iter(self._read_until(lambda: bool(self._items))))

    def __getitem__(self, name: str) -> _Item:
        return self._read_until(lambda: name in self._items)[name]

    def __setitem__(self, name: str, item: _Item) -> None:
        self._read_until()[name] = item

    def __delitem__(self, name: str) -> None:
        del self._read_until()[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._read_until())

    def __len__(self) -> int:
        return len(self._read_until())

    def _read_until(self, enough: Callable[[], bool] = lambda: False) -> dict[str, _Item]:
        with self._reading:
            while self._unread and not enough():
                self._unread.pop(0)()
        return self._items

    def _read_built_in(self) -> None:
        for module in pkgutil.iter_modules(import_module(self.group).__path__):
            self._add(module.name, import_module(f"{self.group}.{module.name}"))
        self._items = dict(sorted(self._items.items(), key=lambda i: getattr(i[1], "order", 0)))

    def _read_installed(self) -> None:
        from importlib.metadata import entry_points

        for entry in sorted(entry_points(group=self.group), key=lambda entry: entry.name):
            package = entry.dist.name if entry.dist else entry.module
            try:
                self._add(entry.name, entry.load())
                self.packages[entry.name] = package
            except (Exception, SystemExit) as error:
                logging.getLogger(__name__).warning(
                    "Skipped the %s %r of the plug-in %s (%r). Update or uninstall that package.",
                    *(self.kind, entry.name, package, error),
                )

    def _add(self, name: str, module: Any) -> None:
        name, item = getattr(module, "NAME", name), getattr(module, self.kind.upper())
        if name in self._items or not isinstance(item, self._expected):
            raise ValueError(f"its name is taken, or its {self.kind.upper()} is of the wrong type")
        self._items[name] = item
