"""Names that an earlier manual showed, at the import paths that they had then.

Nothing in brainrover imports these. What is put in one of the old tables still takes effect.
"""

import sys
from collections.abc import Callable, Iterator, MutableMapping
from dataclasses import dataclass, field, replace
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Each old module, and the modules that now hold its names.
MOVED = {
    "clock": ["core.clock"],
    "devices": ["core.devices"],
    "errors": ["core.errors"],
    "events": ["loop.events"],
    "messages": ["core.messages"],
    "protocols": ["plugins.calibration"],
    "recording": ["core.recording"],
    "requests": ["loop.requests"],
    "resources": ["storage.shipped"],
    "status": ["loop.status"],
    "stimuli": ["paradigms.p300.stimulus", "paradigms.hybrid.stimulus"],
    "control": [],
    "control.controller": ["plugins.controller"],
    "control.gate": ["gate.gate", "gate.rules"],
    "control.registry": ["plugins.controller"],
    "decoding.bundle": ["storage.bundle"],
    "decoding.decoder": ["plugins.decoder"],
    "decoding.expectation": ["plugins.expectation"],
    "decoding.paradigms": ["plugins.paradigm"],
    "decoding.verdict": ["core.verdict"],
    "loop.cueing": [
        "loop.cues",
        *(f"paradigms.{n}.cues" for n in ("alpha", "imagery", "p300", "hybrid")),
    ],
    "sim.pilots": ["sim.strategy"],
    "sim.twin": ["sim.sketch_twin"],
    "sim.voices": ["sim.behaviour"],
    **{f"decoding.{n}": [f"paradigms.{n}.decoder"] for n in ("alpha", "imagery", "p300", "hybrid")},
    **{
        f"{old}.{n}": [f"controllers.{n}.{new}"]
        for n in ("step", "posture", "hybrid", "shared")
        for old, new in (("control", "controller"), ("sim.pilots", "sim_strategy"))
    },
}
_HOST_CUES = "brainrover_host.cues"
_removed: dict[tuple[str, str], Any] = {}  # so that an entry which is put back is whole again


@dataclass(frozen=True)
class _OldParadigm:
    module: str
    montage: tuple[str, ...]
    controller: str


@dataclass(eq=False)
class _Table(MutableMapping[str, Any]):
    """Some fields of each description in a registry, as the table that once held them."""

    registry: Any
    blank: Any  # a description with nothing filled in
    read: Callable[[Any], Any]
    write: Callable[[Any], dict[str, Any]]
    owns: bool = False  # to remove an entry removes the whole description
    _hidden: set[str] = field(default_factory=set)

    def __getitem__(self, name: str) -> Any:
        if name in self._hidden:
            raise KeyError(name)
        return self.read(self.registry[name])

    def __setitem__(self, name: str, value: Any) -> None:
        self._hidden.discard(name)
        was = self.registry.get(name) or _removed.pop((self.registry.kind, name), self.blank)
        same = was is not self.blank and self.read(was) == value
        self.registry[name] = was if same else replace(was, **self.write(value))

    def __delitem__(self, name: str) -> None:
        if self.owns:
            _removed[self.registry.kind, name] = self.registry.pop(name)
        else:
            self._hidden.add(name)

    def __iter__(self) -> Iterator[str]:
        return (name for name in list(self.registry) if name not in self._hidden)

    def __len__(self) -> int:
        return sum(1 for _ in self)


def _old_names(old: str) -> dict[str, Any]:
    """Those of an old module that were renamed, or changed their shape."""
    from brainrover.plugins.calibration import CalibrationPlan, Steps
    from brainrover.plugins.controller import CONTROLLERS, ControllerKind, find_controller
    from brainrover.plugins.paradigm import PARADIGMS, Paradigm, find_paradigm, known_states
    from brainrover.plugins.registry import Lazy

    def loaded(part: Any) -> Any:
        return part.load() if isinstance(part, Lazy) else part

    def module_of(part: Any) -> str:
        return part.target.partition(":")[0] if isinstance(part, Lazy) else str(part.__module__)

    def paradigms(name: str, store: Callable[[Any], Any] = lambda value: value) -> _Table:
        blank = Paradigm(Lazy(""), (), ("step",))
        return _Table(
            PARADIGMS, blank, lambda p: loaded(getattr(p, name)), lambda v: {name: store(v)}
        )

    def controllers(name: str) -> _Table:
        return _Table(
            CONTROLLERS,
            ControllerKind(Lazy("")),
            lambda kind: (
                getattr(kind, name) and _OLD_PATHS.get(path := module_of(getattr(kind, name)), path)
            ),
            lambda module: {name: Lazy(f"{module}:create")},
            owns=name == "create",
        )

    if old == "decoding.paradigms":
        table = replace(
            paradigms(""),
            read=lambda p: _OldParadigm(
                _OLD_PATHS.get(module_of(p.decoder), module_of(p.decoder)),
                p.montage,
                p.controllers[0],
            ),
            write=lambda p: {
                "decoder": Lazy(f"{p.module}:open_decoder"),
                "montage": p.montage,
                "controllers": (p.controller,),
            },
            owns=True,
        )

        def find_old(name: str) -> Any:
            return table.read(find_paradigm(name))

        return {"PARADIGMS": table, "Paradigm": _OldParadigm, "find_paradigm": find_old}
    if old == "protocols":
        return {
            "PROTOCOLS": paradigms("calibration"),
            "Protocol": CalibrationPlan,
            "Trial": Steps,
            "plan_calibration": lambda paradigm, random, trials=None: find_paradigm(
                paradigm
            ).calibration.shuffled(random, trials),
        }
    if old == "stimuli":
        return {"duration_s": lambda stimulus: stimulus.duration_s}
    if old == "loop.cueing":
        return {"CUES": paradigms("cues")}
    if old == "sim.voices":
        voices = paradigms("sim_behaviour")
        named = {f"{name.capitalize()}Voice": voices[name] for name in ("alpha", "p300", "hybrid")}
        return {"VOICES": voices, "Voice": loaded(voices.blank.sim_behaviour), **named}
    if old == "control.registry":
        return {"CONTROLLERS": controllers("create"), "check_controller": find_controller}
    if old == "sim.pilots":
        new = import_module("brainrover.sim.strategy")
        table = controllers("sim_strategy")
        return {"PILOTS": table, "Pilot": new.Strategy, "create_pilot": new.create_strategy}
    if old == _HOST_CUES:
        states, flashes = known_states(), ("target", "nontarget")
        return {
            "STATES": states,
            "FLASHES": flashes,
            "TELLING": replace(paradigms("telling", tuple), read=lambda p: set(p.telling)),
            "ANSWERED": paradigms("answers", tuple),
            "KNOWN": {*states, *flashes, "frame", "flash", "select"},
        }
    folder, _, name = old.rpartition(".")
    if folder in ("control", "sim.pilots") and name in ("step", "posture", "hybrid", "shared"):
        part = "Controller" if folder == "control" else "Strategy"
        module = import_module(f"brainrover.{MOVED[old][0]}")
        return {"create": getattr(module, name.capitalize() + part)}
    return {}


_OLD_PATHS = {f"brainrover.{new[0]}": f"brainrover.{old}" for old, new in MOVED.items() if new}


class _Finder:
    """Asked only for modules that no file holds."""

    def find_spec(self, name: str, *_: object) -> ModuleSpec | None:
        package, _dot, old = name.partition(".")
        known = name == _HOST_CUES or (package == "brainrover" and old in MOVED)
        return ModuleSpec(name, self, is_package=True) if known else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        old = module.__name__.removeprefix("brainrover.")
        for new in MOVED.get(old, ()):
            names = vars(import_module(f"brainrover.{new}"))
            vars(module).update({name: names[name] for name in names if not name.startswith("_")})
        vars(module).update(_old_names(old))


def install() -> None:
    sys.meta_path.append(_Finder())
