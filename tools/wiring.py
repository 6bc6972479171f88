"""Make docs/wiring.svg, and the pin table in docs/building.md, from examples/robot.toml."""

import re
from pathlib import Path

from brainrover.config.file import load_config
from brainrover.config.pins import ArmConfig
from brainrover_host.wiring.parts import table
from brainrover_host.wiring.picture import picture

DOCS = Path(__file__).resolve().parents[1] / "docs"
_TABLE = re.compile(r"(<!-- made by tools/wiring.py -->\n).*?(<!-- end -->)", re.DOTALL)


def files() -> dict[Path, str]:
    """What each file should hold."""
    guide, config = DOCS / "building.md", load_config(DOCS.parent / "examples/robot.toml")
    config = config.model_copy(update={"arm": ArmConfig(enabled=True)})  # as calibrating sets it
    text = _TABLE.sub(lambda match: match[1] + table(config) + match[2], guide.read_text("utf-8"))
    return {guide: text, DOCS / "wiring.svg": picture(config)}


if __name__ == "__main__":
    for path, text in files().items():
        path.write_text(text, "utf-8")
