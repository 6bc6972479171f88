"""P300: which flashing item the wearer is watching, if any."""

from brainrover.decoding.p300.decoder import open_decoder

__all__ = ["open_decoder"]
