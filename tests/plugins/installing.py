import shutil
import subprocess
import sys

from tests.needs import ROOT
from tests.running import BIN


def install_example(site):
    """Build the example as its own package, and install it in this folder."""
    source = shutil.copytree(ROOT / "examples/blink", site.parent / "example")
    command = [BIN / "uv", "pip", "install", "--quiet", "--python", sys.executable]
    subprocess.run([*command, "--target", site, source], check=True)


def install_module(site, name, group, source):
    (site / f"{name}-1.0.dist-info").mkdir(parents=True)
    (site / f"{name}-1.0.dist-info/METADATA").write_text(f"Name: {name}-package\nVersion: 1.0\n")
    (site / f"{name}-1.0.dist-info/entry_points.txt").write_text(
        f"[brainrover.{group}]\n{name} = {name}_module\n"
    )
    (site / f"{name}_module.py").write_text(source)
