"""Shared control: the wearer chooses at junctions, and the robot does the rest of an errand.

After Francis, Keran, Chetan and Krupa, "EEG-Controlled Robot Navigation using Hjorth Parameters
and Welch-PSD", section 6. Start reading at `errand.Errand.run`.
"""

from brainrover.control.shared.controller import SharedController as create

__all__ = ["create"]
