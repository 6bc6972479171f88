"""Each paradigm is whole, and nothing outside its two folders names it."""

import re
import subprocess
import sys

import pytest

from brainrover.plugins.controller import CONTROLLERS
from brainrover.plugins.paradigm import PARADIGMS
from brainrover.plugins.registry import Lazy
from brainrover_host.training.trainer import find_trainer
from tests.needs import ROOT


@pytest.mark.parametrize("name", PARADIGMS)
def test_a_paradigm_has_all_its_parts(name):
    paradigm = PARADIGMS[name]
    assert find_trainer(name).METHODS and paradigm.calibration.cues and paradigm.words.title
    assert set(paradigm.controllers) <= set(CONTROLLERS)
    assert all(part.load() for part in vars(paradigm).values() if isinstance(part, Lazy))


def test_nothing_else_names_a_paradigm():
    names = "|".join(set(PARADIGMS) - set(CONTROLLERS))
    naming = re.compile(rf"""["']({names})["']|(paradigms|training)\.({names})\b""")
    # The laptop's benchmark chooses what it measures, and its API offers parts of imagery.
    allowed = re.compile(
        rf"/(paradigms|training)/({'|'.join(PARADIGMS)})/|aliases.py|host/(bench/|__init__|api/models)"
    )
    files = [path for top in ("robot", "host") for path in (ROOT / top).rglob("*.*")]
    texts = [path for path in files if path.suffix in (".py", ".js", ".html", ".toml")]
    assert [p for p in texts if naming.search(p.read_text()) and not allowed.search(str(p))] == []


def test_descriptions_load_no_decoder_and_no_simulator():
    program = (
        "import sys; from brainrover.plugins import controller, paradigm;"
        "list(controller.CONTROLLERS), list(paradigm.PARADIGMS); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", program], text=True).split()
    heavy = r"brainrover\.(sim|paradigms\.\w+\.decoder|controllers\.\w+\.)|cv2|ai_edge_litert"
    assert "brainrover.paradigms.p300" in loaded
    assert [name for name in loaded if re.match(heavy, name)] == []
