"""The rules that choose which tests run."""

import pytest

from tests import needs
from tests.quick import is_quick


@pytest.mark.parametrize(
    ("named", "there", "outcome"),
    [(False, False, pytest.skip), (False, True, pytest.fail), (True, False, pytest.fail)],
)
def test_a_recording_is_skipped_only_with_no_folder(named, there, outcome, tmp_path, monkeypatch):
    monkeypatch.setenv("BRAINROVER_DATA", str(tmp_path / "gone") if named else "")
    monkeypatch.setattr(needs, "DATA", tmp_path if there else tmp_path / "gone")
    with pytest.raises((pytest.skip.Exception, pytest.fail.Exception)) as ended:
        needs.need_data("alpha/S001")
    assert ended.type is outcome.Exception


def test_a_file_is_quick_unless_it_or_a_helper_imports_something_heavy(tmp_path):
    (folder := tmp_path / "tests").mkdir()
    (folder / "helper.py").write_text("from brainrover.sim import trial")
    (folder / "test_a.py").write_text("import brainrover.gate")
    (folder / "test_b.py").write_text("from tests.helper import thing")
    assert is_quick(folder / "test_a.py", tmp_path)
    assert not is_quick(folder / "test_b.py", tmp_path)
    (folder / "conftest.py").write_text("import subprocess")
    assert not is_quick(folder / "test_a.py", tmp_path)
