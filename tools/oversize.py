"""What it costs to refuse small files that are past a limit: `python tools/oversize.py`."""

import gzip
import os
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parents[1]


def write_cases(folder: Path) -> None:
    sys.path.insert(0, str(ROOT))
    from tests.config.test_limits import PAST as SETTINGS
    from tests.decoding.test_model_limits import PAST as MODELS

    for number, text in enumerate(SETTINGS.values()):
        (folder / f"{number}.toml").write_text(text)
    for number, make in enumerate(MODELS.values()):
        (folder / f"{number}.brm").write_bytes(make())
    (folder / "10GB.csv.gz").write_bytes(gzip.compress(b"0,0\n" * (1 << 18)) * 10_000)


def measure(path: Path) -> tuple[int, float, float, str]:
    """The exit code, the processor's seconds, the peak megabytes and the message."""
    words = ["simulate", "rooms", "--config"] if path.suffix == ".toml" else ["inspect"]
    command = [str(Path(sys.executable).with_name("brainrover")), *words, str(path)]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as child:
        said = child.stderr.read() if child.stderr else ""
        _, status, used = os.wait4(child.pid, 0)
    seconds = used.ru_utime + used.ru_stime
    return os.waitstatus_to_exitcode(status), seconds, used.ru_maxrss / 1000, said


def main() -> None:
    if sys.argv[1:]:
        write_cases(Path(sys.argv[1]))
        return
    with tempfile.TemporaryDirectory() as folder:
        # In a process of its own, since a child's peak memory starts at its parent's.
        subprocess.run([sys.executable, __file__, folder], check=True)
        for path in sorted(Path(folder).iterdir()):
            code, seconds, megabytes, said = measure(path)
            limit = said.partition(path.name)[2].partition(". ")[0]
            print(f"{path.name:12} exit {code} {seconds:4.1f} s {megabytes:4.0f} MB {limit}")


if __name__ == "__main__":
    main()
