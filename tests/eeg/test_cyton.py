"""The Cyton's driver: its packets, and the whole of it on a pty, beside BrainFlow's."""

from contextlib import ExitStack
from itertools import islice

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from brainrover.boards.cyton import board as driver
from brainrover.boards.cyton.packets import PacketDecoder
from tests.eeg.fake_cyton import UV_PER_COUNT, FakeCyton, make_counts, packet, stream
from tests.eeg.waiting import collect, find_in, wait_for_detail

NAMES = tuple(f"E{number}" for number in range(1, 17))


@pytest.fixture
def plug(rig, tmp_path):
    with ExitStack() as stack:

        def plug(**options):
            cyton = FakeCyton(tmp_path / "dongle", **options)
            stack.callback(cyton.pull)
            rig.settings = {"port": cyton.path, "board": "cyton"}
            return cyton

        yield plug


def placed(batches):
    """Each sample by its place in the stream, as the counted losses give that."""
    at, found = 0, {}
    for batch in batches:
        at += batch.missed
        found |= {at + n: column for n, column in enumerate(batch.uv.T)}
        at += batch.uv.shape[1]
    return found


@pytest.mark.parametrize("inputs", [8, 16])
@given(st.integers(1, 200), st.sets(st.integers(5, 550), max_size=12), st.integers(1, 33))
def test_lost_and_broken_packets_are_counted_and_give_no_wrong_sample(inputs, size, spoilt, cut):
    counts = make_counts(inputs, 600)
    packets = islice(stream(counts), 600)
    data = b"".join(p[cut:] if n in spoilt else p for n, p in enumerate(packets))
    decoder = PacketDecoder(inputs == 16)
    pieces = (data[at : at + size] for at in range(0, len(data), size))
    found = placed(batch for piece in pieces for batch in decoder.decode(piece, 0.0))
    assert len(found) >= 600 * 8 // inputs - 1 - 2 * len(spoilt)
    np.testing.assert_allclose(np.array([*found.values()]).T, counts[:, [*found]] * UV_PER_COUNT)


def test_every_kind_of_packet_holds_eeg():
    data = b"".join(packet(n, [n] * 8, 0xC0 + n) for n in range(16))
    (batch,) = PacketDecoder(False).decode(b"noise\xa0" + data, 0.0)
    np.testing.assert_allclose(batch.uv[7], np.arange(16) * UV_PER_COUNT)


@pytest.mark.parametrize(("name", "rate_hz"), [("cyton", 250), ("cyton_daisy", 125)])
def test_brainflow_and_our_driver_read_the_same_microvolts(rig, plug, name, rate_hz):
    cyton = plug(daisy=name == "cyton_daisy")
    sent, readings = cyton.counts * UV_PER_COUNT, []
    for board in (name, f"brainflow/{name}"):
        source = rig.open(lambda: 0.0, board=board, channels=NAMES[: len(sent)])
        assert source.rate_hz == rate_hz
        uv = collect(source, 300)[:, 10:]  # the counter wraps within these
        readings.append(uv[:, 20 - find_in(sent, uv) :][:, :260])
        source.close()
    ours, theirs = readings
    assert ours.shape == (len(sent), 260)
    np.testing.assert_allclose(ours, theirs, rtol=1e-6)
    np.testing.assert_allclose(ours, sent[:, 20:280], rtol=1e-12)


def test_a_board_left_streaming_with_its_daisy_is_reset_to_the_inputs_in_use(rig, plug):
    cyton = plug(daisy=True, streaming=True)
    source = rig.open(lambda: 0.0, channels=NAMES[:6])
    np.testing.assert_allclose(collect(source, 50)[:, :50], cyton.counts[:6, :50] * UV_PER_COUNT)
    assert "firmware 3.1.2" in source.status().detail and cyton.commands == b"bsvcd78b"


def test_a_missing_daisy_or_dongle_is_named(rig, plug):
    wait_for_detail(rig.open(board="cyton"), "No Cyton dongle")
    plug()
    wait_for_detail(rig.open(board="cyton_daisy"), "has no Daisy")


def test_it_comes_back_after_the_board_was_off_and_the_dongle_pulled(rig, plug, monkeypatch):
    monkeypatch.setattr(driver, "ANSWER_S", 1.0)
    cyton = plug()
    cyton.on = False
    source = rig.open()
    wait_for_detail(source, "cannot hear its Cyton")
    cyton.on = True
    collect(source, 20)
    cyton.pull()
    wait_for_detail(source, "Plug it in")
    source.read()
    cyton.plug()
    uv = collect(source, 300)
    assert np.isnan(uv[:, 0]).all() and np.isfinite(uv[:, -1]).all()
