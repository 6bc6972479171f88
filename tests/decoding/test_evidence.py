import pytest

from brainrover.decoding.evidence import Accumulator, EvidenceRule

CLASSES = ("left", "right", "rest")
HOP_S = 0.2
LEFT = {"left": 0.7, "right": 0.15, "rest": 0.15}
REST = {"left": 0.05, "right": 0.05, "rest": 0.9}


def fired(stream, threshold=2.0, expected=None):
    accumulator = Accumulator(CLASSES, EvidenceRule(threshold), HOP_S)
    accumulator.expect(expected)
    commands = [accumulator.update(p) for p in stream]
    return [(hop, command) for hop, command in enumerate(commands) if command]


def test_surer_windows_give_the_command_sooner():
    sure = fired([{"left": 0.9, "right": 0.05, "rest": 0.05}] * 50)[0]
    doubtful = fired([{"left": 0.45, "right": 0.25, "rest": 0.3}] * 50)[0]
    assert sure[1] == doubtful[1] == "left"
    assert sure[0] < doubtful[0]


@pytest.mark.parametrize(
    "p", [REST, dict.fromkeys(CLASSES, 1 / 3), {"left": 0.5, "right": 0.5, "rest": 0.0}]
)
def test_rest_ignorance_and_a_tie_give_no_command(p):
    assert fired([p] * 3000) == []


def test_a_long_rest_does_not_delay_the_next_command():
    assert fired([REST] * 1000 + [LEFT] * 10)[0][0] == 1000 + fired([LEFT] * 10)[0][0]


def test_evidence_starts_afresh_after_the_refractory_time():
    (first, _), (second, _) = fired([LEFT] * 40)[:2]
    assert second - first == EvidenceRule(1).refractory_s / HOP_S + first + 1


def test_one_wild_window_gives_no_command():
    assert fired([REST, {"left": 1.0, "right": 0.0, "rest": 0.0}, REST], threshold=1.0) == []


def test_a_rejected_window_drops_the_evidence():
    assert fired([LEFT] * 10)
    assert fired(([LEFT] * 5 + [None]) * 10) == []


def test_evidence_rises_to_one_at_the_command_and_reset_drops_it():
    accumulator = Accumulator(CLASSES, EvidenceRule(2.0), HOP_S)
    levels = []
    while not accumulator.update(LEFT):
        levels.append(accumulator.evidence["left"])
    assert levels == sorted(levels) and 0 < levels[0] < levels[-1] < 1
    assert accumulator.evidence == {"left": 1.0, "right": 0.0}
    accumulator.reset()
    assert accumulator.evidence == {"left": 0.0, "right": 0.0}


def test_a_wary_decoder_lets_a_burst_pass_but_answers_a_wearer_who_keeps_on():
    burst = [REST] * 10 + [LEFT] * 9 + [REST] * 10
    assert fired(burst) and not fired(burst, expected=())
    assert fired([LEFT] * 30, expected=())[0][1] == "left"


def test_wariness_grows_with_the_rest_and_then_levels_off():
    def hops(rest):
        return fired([REST] * rest + [LEFT] * 50, expected=())[0][0] - rest

    assert hops(10) < hops(200) < hops(500) == hops(5000)


def test_only_an_expected_command_may_be_as_weak_as_rest():
    weak = [{"left": 0.4, "right": 0.2, "rest": 0.4}] * 100
    assert fired(weak, expected=("left", "right"))[0][1] == "left"
    assert not fired(weak) and not fired(weak, expected=("right",))


def test_clear_rest_gives_no_command_even_when_one_is_expected():
    assert not fired([REST] * 3000, expected=("left", "right"))


def test_an_unexpected_command_can_still_be_given():
    assert fired([LEFT] * 20, expected=("right",))[0][1] == "left"


def test_imagery_from_before_a_change_does_not_answer_it():
    assert not fired([LEFT] * 6 + [REST] * 10, expected=("left", "right"))
