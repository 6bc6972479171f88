"""A calibration that the disk will not take can still be downloaded."""

import errno

from brainrover.loop import requests as ask
from brainrover.runlog.recordings import read_recording
from brainrover.storage import atomic


def test_it_is_listed_and_downloaded_and_saved_once_there_is_room(console, monkeypatch, tmp_path):
    def full(_path):
        raise OSError(errno.ENOSPC, "No space left on device")

    bench = console.bench
    with monkeypatch.context() as patch:
        patch.setattr(atomic, "_flush", full)
        bench.ask(ask.Calibrate("alpha"))
        bench.run(14)
        bench.ask(ask.SteerCalibration("end"))
        bench.settle()
        assert "the disk is full" in " ".join(console.get("status").json["warnings"])
        [listed] = console.get("library").json["recordings"]
        data = console.get(f"download?wearer=default&name={listed['name']}").data
    (tmp_path / "got.mcap").write_bytes(data)
    assert listed["unsaved"] and len(read_recording(tmp_path / "got.mcap").markers) == 2
    bench.settle()
    assert [item.path.read_bytes() for item in bench.store.items("recordings")] == [data]
    assert "the disk is full" not in " ".join(console.get("status").json["warnings"])
