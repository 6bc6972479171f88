from itertools import islice

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from brainrover.boards.ganglion.packets import UV_PER_COUNT, PacketDecoder, unpack
from brainrover.eeg.assembler import Assembler, Batch
from brainrover.eeg.live import Impedance
from tests.eeg.fake_ganglion import encode, make_signal, start
from tests.needs import need_data

EVERY_KIND = pytest.mark.parametrize(("firmware", "bits"), [(2, 18), (2, 19), (3, 18), (3, 19)])
NEGATIVE = [[-3, -5, -7, -11], [-262139, -198429, -262137, -4095]]


def packets_of(uv, firmware, bits, count):
    return [packet for packet, _ in islice(encode(uv, firmware, bits), count)]


def stream(packets, firmware, lose=()):
    decoder = PacketDecoder(firmware)
    batches = [decoder.decode(p, n / 100) for n, p in enumerate(packets) if n not in lose]
    return Assembler(4, 200).join([batch for batch in batches if batch])


@pytest.mark.parametrize(
    ("bits", "packet", "numbers"),
    [
        (
            18,
            "01000000002000280004 8000bc00070028c00a0e",
            [[0, 2, 10, 4], [131074, 245760, 114698, 49162]],
        ),
        (18, "01ffff7fffbfffe7fff5 00014f8e30001ff001", NEGATIVE),
        (
            19,
            "65000000000800050000 480009f001b000300008",
            [[0, 2, 10, 4], [262148, 507910, 393222, 8]],
        ),
        (19, "65ffffbfffeffffcffff 58000b3e38e0003ff001", NEGATIVE),
    ],
)
def test_the_worked_examples_of_openbcis_format_document(bits, packet, numbers):
    assert unpack(bytes.fromhex(packet), bits) == numbers


def test_a_real_boards_recording_lies_on_our_scale_and_grid():
    rows = np.loadtxt(need_data("formats/brainflow_ganglion.txt"), max_rows=400)
    uv = rows[:, 1:5].T
    centred = uv + 32 * UV_PER_COUNT  # the middle of each step, clear of rounding in the file
    np.testing.assert_allclose(stream(packets_of(centred, 3, 19, 200), 3).uv, uv, atol=1e-3)


@EVERY_KIND
def test_a_clean_run_gives_the_signal(firmware, bits):
    uv = make_signal(hum_uv=100)
    samples = stream(packets_of(uv, firmware, bits, 350), firmware)
    assert samples.lost == 0 and samples.uv.shape[1] == (700 if firmware == 3 else 696)
    np.testing.assert_allclose(samples.uv, uv[:, : samples.uv.shape[1]], atol=0.5)


def test_a_difference_that_fills_the_first_bit_keeps_its_sign():
    uv = make_signal(hum_uv=600)
    np.testing.assert_allclose(stream(packets_of(uv, 2, 19, 101), 2).uv, uv[:, :201], atol=0.5)


@EVERY_KIND
def test_the_firmware_is_told_within_a_cycle_from_anywhere(firmware, bits):
    packets = packets_of(make_signal(), firmware, bits, 210)
    for first in range(101):
        decoder = PacketDecoder()
        for packet in packets[first : first + 102]:
            decoder.decode(packet, 0.0)
        assert decoder.firmware == firmware


@EVERY_KIND
def test_loss_never_gives_the_wrong_firmware(firmware, bits):
    packets = packets_of(make_signal(), firmware, bits, 800)
    for seed in range(30):
        decoder, random = PacketDecoder(), np.random.default_rng(seed)
        for packet in packets:
            if decoder.firmware is None and random.random() > 0.4:
                decoder.decode(packet, 0.0)
        assert decoder.firmware in (firmware, None)


@EVERY_KIND
@settings(max_examples=8)
@given(lose=st.sets(st.integers(1, 290), max_size=40))
def test_lost_samples_are_counted_and_the_rest_stay_in_place(firmware, bits, lose):
    uv = make_signal()
    counts = [count for _, count in islice(encode(uv, firmware, bits), 410)]
    samples = stream(packets_of(uv, firmware, bits, 410), firmware, lose)
    assert samples.uv.shape[1] == sum(counts)
    assert 0 <= samples.lost - sum(counts[n] for n in lose) <= 3  # and each jump back to level
    np.testing.assert_allclose(samples.uv[:, -50:], uv[:, : sum(counts)][:, -50:], atol=0.5)


@pytest.mark.parametrize("firmware", [2, 3])
def test_a_lost_packet_under_strong_hum_leaves_no_spike_or_step(firmware):
    uv = make_signal(hum_uv=300)
    samples = stream(packets_of(uv, firmware, 19, 300), firmware, {40, 130, 131, 250})
    assert np.abs(samples.uv - uv[:, : samples.uv.shape[1]]).max() < 40


def test_firmware_2_goes_on_after_a_long_gap_and_marks_the_jump_back_to_its_level():
    samples = stream(packets_of(make_signal(), 2, 19, 150), 2, range(20, 30))
    assert np.flatnonzero(np.isnan(samples.uv[0])).tolist() == [*range(39, 59), 201]


@pytest.mark.parametrize("bits", [18, 19])
@pytest.mark.parametrize("known", [None, 3])
@pytest.mark.parametrize(
    ("firmware", "level"), [(3, 0), *(("3.0.0", level) for level in (0, 1, 37, 60, 97))]
)
def test_firmware_3_gives_only_the_signal_however_it_starts(firmware, level, known, bits):
    uv, decoder = make_signal(), PacketDecoder(known, started=True)
    packets = [packet for packet, _ in islice(start(uv, firmware, bits, level), 351)]
    batches = [decoder.decode(packet, n / 100) for n, packet in enumerate(packets)]
    samples = Assembler(4, 200).join([batch for batch in batches if batch])
    assert (decoder.firmware, samples.lost) == (3, 0)
    count = samples.uv.shape[1]
    assert count == 700 if known else count > 250
    np.testing.assert_allclose(samples.uv, uv[:, 700 - count : 700], atol=0.5)


def test_a_packet_lost_while_firmware_3_0_0_is_out_of_its_range_is_counted():
    decoder = PacketDecoder(3, started=True)
    packets = [packet for packet, _ in islice(start(make_signal(), "3.0.0", 19, 80), 150)]
    kept = [(n, packet) for n, packet in enumerate(packets) if packet[0] not in (203, 255, 0)]
    batches = [decoder.decode(packet, n / 100) for n, packet in kept]
    assert sum(batch.missed or 0 for batch in batches if batch) == 6


def test_a_repeated_packet_is_not_a_second_of_loss():
    packets = packets_of(make_signal(), 3, 19, 10)
    assert stream(packets[:5] + packets[4:], 3).lost == 0


@pytest.mark.parametrize(
    ("packet", "reading"),
    [
        (b"\xc924Z\n", Impedance(0, 12)),
        (b"\xcdZ\n", Impedance(None, 0)),
        (b"\xcc123456Z\n", Impedance(3, 61728)),
        (b"\xc92x4Z", None),
        (b"\xcfstop running\n", None),
    ],
)
def test_text_packets(packet, reading):
    assert PacketDecoder().decode(packet, 0.0) == reading


@given(st.lists(st.binary(max_size=22) | st.binary(min_size=20, max_size=20), max_size=40))
def test_no_bytes_break_the_decoder(packets):
    for firmware in (None, 2, 3):
        decoder = PacketDecoder(firmware, started=len(packets) % 2)
        for packet in [bytes(20), *packets]:
            item = decoder.decode(packet, 0.0)
            assert not isinstance(item, Batch) or item.uv.shape in ((4, 1), (4, 2))
