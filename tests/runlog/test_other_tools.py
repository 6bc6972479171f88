"""Logs as other programs see them: through the MCAP project's reader and a schema validator."""

import json
from collections import Counter
from types import MappingProxyType

import numpy as np
import pytest
from jsonschema import Draft7Validator
from mcap.reader import NonSeekingReader, SeekingReader

from brainrover.config.logs import LogsConfig
from brainrover.core.messages import STILL, Decision, Echo, Link, Odometry, Ping, Samples
from brainrover.core.recording import Recording
from brainrover.loop.events import Readings
from brainrover.runlog.folder import list_logs
from brainrover.runlog.index import ending
from brainrover.runlog.reader import LogReader
from brainrover.runlog.recordings import read_recording, write_recording
from brainrover.runlog.writer import RunLog
from tests.runlog.sessions import alpha_session, record

PINGS = MappingProxyType({"front": Ping(Echo.FAR, None, 1.0), "left": Ping(Echo.HEARD, 0.4, 1.0)})
ODD = [
    Readings(1.0, PINGS, Link(np.True_, -np.inf, 0, Odometry()), STILL, STILL),
    Decision(29.0, None, reason="null and void"),
    Samples(np.array([[np.nan, 1.5], [2.5, np.nan]]), 5800, 29.0, 2),
]


@pytest.fixture(scope="module")
def log(tmp_path_factory):
    folder, now = tmp_path_factory.mktemp("logs"), [0.0]

    def timed():
        for event in (*alpha_session(), *ODD):
            now[0] = event.time_s + 0.03 if isinstance(event, Samples) else now[0]
            yield event

    record(RunLog(folder, LogsConfig(keep_free_mb=0), lambda: now[0], lambda: 1e9), timed())
    return list_logs(folder)[0]


def messages(path, reader=SeekingReader, **which):
    with path.open("rb") as file:
        return list(reader(file, validate_crcs=True).iter_messages(**which))


def assert_declared(value, schema):
    """A viewer offers only the fields that a schema lists, and knows one type for each."""
    assert isinstance(schema["type"], str) and "$ref" not in schema
    if schema["type"] == "object":
        for name, part in value.items():
            assert_declared(part, schema["properties"].get(name) or schema["additionalProperties"])


def test_every_message_meets_its_schema(log):
    validators = {}
    for schema, channel, message in messages(log):
        assert (schema.encoding, channel.message_encoding) == ("jsonschema", "json")
        if channel.topic not in validators:
            Draft7Validator.check_schema(json.loads(schema.data))
            validators[channel.topic] = Draft7Validator(json.loads(schema.data))
        value = json.loads(message.data, parse_constant=pytest.fail)
        validators[channel.topic].validate(value)
        assert_declared(value, validators[channel.topic].schema)
    assert len(validators) == 7
    assert not validators["/eeg"].is_valid({"uv": {"O1": "high"}})
    assert "forward" in validators["/decisions"].schema["properties"]["p"]["properties"]


def test_eeg_plots_as_evenly_spaced_samples(log):
    found = [message for _, _, message in messages(log, topics=["/eeg"])][:4000]
    assert np.diff([m.log_time for m in found]) == pytest.approx(5e6, abs=1e3)
    assert [json.loads(m.data)["uv"]["O2"] for m in found] == list(read_recording(log).uv[1, :4000])


def test_the_index_finds_all_that_the_file_holds(log):
    with log.open("rb") as file:
        reader = SeekingReader(file)
        summary = reader.get_summary()
        assert [each.data for each in reader.iter_attachments()] == [LogReader(log).model]
        assert [each.metadata["format_version"] for each in reader.iter_metadata()] == ["2"]
    every = [message for _, _, message in messages(log, NonSeekingReader)]
    assert summary.chunk_indexes and len(messages(log)) == len(every)
    assert summary.statistics.channel_message_counts == Counter(m.channel_id for m in every)
    start = summary.statistics.message_start_time
    assert start == min(message.log_time for message in every)
    second = {"starting_at": start + 10**9 - 10**6, "ending_before": start + 2 * 10**9 - 10**6}
    assert len(messages(log, topics=["/eeg"], **second)) == 200


def test_absent_values_come_back_as_they_were(log):
    decision, samples = list(LogReader(log).events())[-2:]
    assert decision == ODD[1]
    np.testing.assert_array_equal(samples.uv, ODD[2].uv)
    assert (samples.start, samples.time_s, samples.lost) == (5800, 29.0, 2)


def test_a_log_that_lost_power_can_be_given_its_index(tmp_path):
    whole, cut = tmp_path / "whole.mcap", tmp_path / "cut.mcap"
    uv = np.random.default_rng(0).normal(size=(3, 9000))
    write_recording(whole, Recording("x", uv, ('a "%d"', "O1", "O1"), 200.0))
    np.testing.assert_array_equal(read_recording(whole).uv, uv)
    assert ending(whole) == (whole.stat().st_size, b"")
    cut.write_bytes(whole.read_bytes()[: whole.stat().st_size * 6 // 10] + bytes(99))
    kept, end = ending(cut)
    cut.write_bytes(cut.read_bytes()[:kept] + end)
    assert len(messages(cut)) == 4000
