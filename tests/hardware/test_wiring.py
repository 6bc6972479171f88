import runpy

from brainrover.config import Config
from brainrover.config.pins import claim_pins
from tests.needs import ROOT


def test_the_build_guide_shows_every_default_pin():
    files = runpy.run_path(str(ROOT / "tools" / "wiring.py"))["files"]()
    config = Config.model_validate({"arm": {"enabled": True}})
    for path, text in files.items():
        assert path.read_text("utf-8") == text, f"{path.name} is out of date: run `make docs`"
        for pin in claim_pins(config.sonars, config.arm, config.button, config.sounds):
            assert f"GPIO {pin} (pin " in text
