"""The plug-ins that are installed on this computer, as files to send to the robot."""

from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path

_GROUPS = ("paradigms", "controllers", "boards", "sensors")


def installed_plugins() -> dict[str, Path | bytes]:
    """By path on the robot: each one's top package or module, and what makes it an entry point."""
    found: dict[str, Path | bytes] = {}
    for entry in (e for group in _GROUPS for e in entry_points(group=f"brainrover.{group}")):
        spec = find_spec(entry.module.partition(".")[0])
        if spec and spec.origin and (package := entry.dist):
            source = Path(spec.origin)
            source = source.parent if spec.submodule_search_locations else source
            info = f"{package.name.replace('-', '_')}-{package.version}.dist-info"
            found[source.name] = source
            found[f"{info}/METADATA"] = (
                f"Name: {package.name}\nVersion: {package.version}\n".encode()
            )
            found[f"{info}/entry_points.txt"] = (
                package.read_text("entry_points.txt") or ""
            ).encode()
    return found
