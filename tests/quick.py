"""Which files `make check` runs: those that test a part by itself.

A file is left out if it imports, itself or through the tests' helpers and conftest files,
something that starts a program, trains a model or drives the whole robot.
"""

import ast
from functools import cache

from tests.needs import ROOT

HEAVY = (
    *("subprocess", "playwright"),
    *("brainrover_host.api", "brainrover_host.cli", "brainrover_host.training"),
    *("brainrover.robot", "brainrover.service", "brainrover.sim.rig", "brainrover.sim.trial"),
    *("brainrover.sim.study", "brainrover.sim.parts", "brainrover.sim.live"),
)


def is_quick(path, root=ROOT):
    conftests = [folder / "conftest.py" for folder in path.parents if root in folder.parents]
    waiting, seen = [path, *conftests], set()
    while waiting:
        if (file := waiting.pop()) in seen or not file.is_file():
            continue
        seen.add(file)
        for name in _imports(file):
            if any(f"{name}.".startswith(f"{heavy}.") for heavy in HEAVY):
                return False
            waiting.append(root / f"{name.replace('.', '/')}.py")
    return True


@cache
def _imports(file):
    names = set()
    for node in ast.walk(ast.parse(file.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names
