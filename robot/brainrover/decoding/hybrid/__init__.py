"""Hybrid: imagery turns, imagery and P300 together set the speed, and P300 or a clench stops."""

from brainrover.decoding.hybrid.decoder import open_decoder

__all__ = ["open_decoder"]
