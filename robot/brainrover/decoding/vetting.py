"""The last step of all training: judging the calibration's signal as the robot will judge it."""

from collections.abc import Sequence
from dataclasses import replace

from brainrover.core.recording import Recording
from brainrover.decoding.pipeline import expectation_of
from brainrover.eeg.profile import measure_profile
from brainrover.eeg.quality import assess
from brainrover.storage.bundle import Bundle

_REFUSED = "The robot would often refuse commands on this signal. Mend that, and record again."


def vetted(bundle: Bundle, recordings: Sequence[Recording], mains_hz: float) -> Bundle:
    """The model with its wearer's profile, and with advice on the electrodes in its verdict.

    A model whose own calibration the robot would refuse is never called fit to drive with.
    """
    recordings = [recording.pick(bundle.channels) for recording in recordings]
    bundle = replace(bundle, head=measure_profile(recordings))
    if (verdict := bundle.verdict) is None:
        return bundle
    expected = expectation_of(bundle)
    found = [(r, each) for r in recordings for each in assess(r, mains_hz, expected) if each.advice]
    advice = [r.unit_doubt or f"{c.channel}: {c.problem or 'usable'}. {c.advice}" for r, c in found]
    refused = not all(channel.good for _, channel in found)
    said = (*dict.fromkeys(advice), *[_REFUSED] * refused, *verdict.advice)
    drivable = verdict.drivable and not refused
    return replace(bundle, verdict=replace(verdict, advice=said, drivable=drivable))
