import io
import shutil

from mcap.reader import SeekingReader

from tests.needs import ROOT


def names(console):
    return [drive["name"] for drive in console.get("drives").json["drives"]]


def test_a_drive_is_listed_and_its_open_log_downloads_with_an_index(console):
    assert names(console) == []
    console.post("arm", {"mode": "commands"})
    console.post("stop", {})
    console.eventually(lambda: names(console))
    reader = SeekingReader(io.BytesIO(console.get(f"drive.mcap?name={names(console)[0]}").data))
    assert reader.get_summary().chunk_indexes and list(reader.iter_messages(topics=["/arming"]))


def test_a_log_of_version_1_downloads_as_it_is(console):
    old, name = ROOT / "tests/formats/v1/run.mcap", "run-000000-20260101-000000.mcap"
    console.bench.store.logs.mkdir(exist_ok=True)
    shutil.copy(old, console.bench.store.logs / name)
    assert names(console) == [name]
    assert console.get(f"drive.mcap?name={name}").data == old.read_bytes()


def test_only_logs_are_served_and_only_with_the_token(console):
    assert console.get("drive.mcap?name=../token").status == 404
    assert console.get("drives", token=None).status == 401
