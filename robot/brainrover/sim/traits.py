"""What one synthetic wearer is like."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Traits:
    """One person, on one day. The defaults are someone for whom every paradigm works."""

    alpha_gain: float = 4.0  # alpha amplitude with the eyes closed, over open; 1 is no effect
    erd: float = 0.6  # the share of mu amplitude that imagery takes away; 0 is no effect
    p300_uv: float = 10.0  # at its peak, at Pz; 0 is no effect
    alpha_hz: float = 10.0
    alpha_uv: float = 4.5  # rms with the eyes open
    mu_uv: float = 9.0  # rms at rest
    background_uv: float = 10.0
    blinks_per_min: float = 12.0
    mains_uv: float = 5.0
    mains_hz: float = 50.0
    delay_s: float = 0.7  # from intending a state to the middle of the change
    delay_jitter_s: float = 0.15  # either way
    flicker_uv: float = 3.0  # the peak response at Oz to flicker at 15 Hz; 0 is no effect


TYPICAL = Traits()
