"""Writes docs/settings.md from the settings' own descriptions, defaults and bounds."""

from pathlib import Path

from brainrover.config import FORMAT_VERSION
from brainrover.config.schema import default_text, describe, tables

PAGE = Path(__file__).resolve().parents[1] / "docs" / "settings.md"
OPENING = f"""# Settings

<!-- Written by `make docs` from robot/brainrover/config/. -->

One file, `robot.toml` in the [data folder](reference.md#the-data-folder), describes a robot. Every
key is optional. An unknown key or a value out of range is an error that names the key and the
nearest valid one. A running robot takes up a change when it is next stopped, and keeps its earlier
settings if the new ones are wrong. `[console]` and `[logs]` need a restart.

```toml
format_version = {FORMAT_VERSION}

[eeg]
mains_hz = 60

[safety]
max_speed_m_s = 0.2
```
"""


def page() -> str:
    lines = [OPENING]
    for table, model in tables().items():
        lines += [f"## [{table}]", "", "| Key | Default | Meaning |", "|---|---|---|"]
        for key, field in model.model_fields.items():
            default = f"`{default_text(field)}`" if default_text(field) else "unset"
            lines.append(f"| `{key}` | {default} | {describe(field)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
