"""Reading dozing, and a call that the switch missed, from the decoder's level."""

from random import Random

from brainrover.core.messages import Decision
from brainrover.loop.sleep.dozing import Dozing, Holding


def closures(count, shut_after_s, noise):
    """Each is reported 1.5 s in, and the level falls `shut_after_s` after that."""
    random = Random(0)
    for hop in range(count * 48):
        within_s = hop % 48 / 4 - 5.5
        level = (-1.5 <= within_s < shut_after_s) + random.gauss(0, noise)
        yield Decision(hop / 4, {}, "switch" if within_s == 0 else None, level=level)


def test_a_noisy_wearer_who_opens_at_the_tone_is_not_dozing_and_one_who_does_not_is():
    assert not any(map(Dozing().hear, closures(100, 1.25, noise=0.7)))
    assert any(map(Dozing().hear, closures(3, 4, noise=0.7)))
    assert any(map(Dozing().hear, closures(1, 4, noise=0.1)))


def test_eyes_that_stay_shut_call_once():
    def calls(levels):
        return sum(map(Holding().hear, (Decision(0, {}, level=level) for level in levels)))

    assert calls([0] * 20 + [1] * 400) == 1
    assert calls(([0] * 20 + [1] * 20) * 3) == 3
    assert calls(([0] * 20 + [1] * 8) * 3) == 0
