from dataclasses import replace

import pytest

from brainrover.config.logs import LogsConfig
from brainrover.core.errors import InputError
from brainrover.core.messages import Decision
from brainrover.runlog import writer
from brainrover.runlog.folder import list_logs
from brainrover.runlog.replay import replay_log
from brainrover.runlog.writer import RunLog
from tests.runlog.sessions import NO_MODEL, alpha_session, record, stretch


@pytest.fixture(scope="module")
def events():
    return list(alpha_session())


def logged(folder, events, quota_mb=100):
    record(RunLog(folder, LogsConfig.model_construct(quota_mb=quota_mb, keep_free_mb=0)), events)
    return list_logs(folder)


def first_answer(events):
    return next(n for n, event in enumerate(events) if isinstance(event, Decision) and event.closes)


def test_a_log_replays_exactly(tmp_path, events):
    result = replay_log(*logged(tmp_path, events))
    assert (result.duration_s, result.differences) == (24, ())
    assert result.decisions >= 2


@pytest.mark.parametrize("change", ["command", "p", "rejected", "missing", "extra"])
def test_each_kind_of_difference_is_found(tmp_path, events, change):
    at = first_answer(events)
    answer = events[at]
    instead = {
        "command": [replace(answer, command="dance")],
        "p": [replace(answer, p={name: p + 0.1 for name, p in answer.p.items()})],
        "rejected": [replace(answer, p=None)],
        "missing": [],
        "extra": [answer, answer],
    }[change]
    result = replay_log(*logged(tmp_path, [*events[:at], *instead, *events[at + 1 :]]))
    assert [difference.t for difference in result.differences] == [pytest.approx(answer.t - 5)]


def test_a_log_that_ends_just_before_a_decision_does_not_differ(tmp_path, events):
    assert not replay_log(*logged(tmp_path, events[: first_answer(events)])).differences


def test_a_later_part_replays_through_the_earlier_ones(tmp_path, events, monkeypatch):
    monkeypatch.setattr(writer, "_CHUNK_ENTRIES", 20)
    parts = logged(tmp_path, events, quota_mb=0.6)
    result = replay_log(parts[-1])
    assert len(parts) > 1
    assert (list(result.files), result.duration_s, result.differences) == (parts, 24, ())
    parts[0].unlink()
    with pytest.raises(InputError, match="needs the parts before it"):
        replay_log(parts[-1])


def test_a_damaged_log_is_not_blamed_on_the_code(tmp_path, events):
    [path] = logged(tmp_path, events)
    data = bytearray(path.read_bytes())
    data[data.rindex(b"\x28\xb5\x2f\xfd") + 20] ^= 1  # in the last chunk
    path.write_bytes(data)
    with pytest.raises(InputError, match="damaged"):
        replay_log(path)


def test_a_log_with_no_model(tmp_path):
    with pytest.raises(InputError, match="no model"):
        replay_log(*logged(tmp_path, [NO_MODEL, stretch(0)]))
