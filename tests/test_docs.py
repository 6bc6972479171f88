"""The docs against the code, where a machine can tell."""

import re
import runpy
from importlib import import_module

import pytest

from brainrover.cli import COMMANDS as ROBOT_COMMANDS
from brainrover.console import describe
from brainrover.console.actions import ACTIONS
from brainrover.plugins.controller import CONTROLLERS
from brainrover_host.cli import COMMANDS as HOST_COMMANDS
from tests.needs import ROOT
from tests.service.bench import Bench

DOCS = ROOT / "docs"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted(DOCS.glob("*.md")), *(ROOT / "models").glob("*.md")]


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", page.read_text()):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists() and (not anchor or anchor in anchors(target)), link


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert [page.name for page in DOCS.glob("*.md") if f"docs/{page.name}" not in readme] == []


@pytest.mark.parametrize("name", ["settings.py", "rules.py"])
def test_pages_that_come_from_the_code_are_current(name):
    tool = runpy.run_path(str(ROOT / "tools" / name))
    assert tool["PAGE"].read_text() == tool["page"](), "run `make docs`"


@pytest.mark.parametrize(
    "module",
    [
        "loop.session",
        "loop.calibration",
        "loop.sleep.wakefulness",
        *(f"controllers.{n}.controller" for n in CONTROLLERS),
    ],
)
def test_every_state_is_in_the_architecture_page(module):
    page = (DOCS / "architecture.md").read_text()
    states = import_module(f"brainrover.{module}").TRANSITIONS
    assert [state.name for state in states if state.name not in page] == []


def test_every_command_is_in_the_reference():
    reference = (DOCS / "reference.md").read_text()
    names = [f"brainrover {name}" for name in HOST_COMMANDS]
    names += [f"brainrover-robot {name}" for name in ROBOT_COMMANDS]
    assert [name for name in names if name not in reference] == []


def test_every_action_and_status_field_is_in_the_api_page(tmp_path):
    bench = Bench(tmp_path)
    names = [*ACTIONS, *describe.status(bench.service.view)]
    bench.service.close()
    assert [name for name in names if f"`{name}`" not in (DOCS / "api.md").read_text()] == []
