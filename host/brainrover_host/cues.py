"""The events that the laptop tool knows by name."""

STATES = ("left", "right", "feet", "rest", "attend", "open", "closed")  # each lasts for seconds
FLASHES = ("target", "nontarget")

# The first paradigm with any of its cues in a recording is the one that the recording is for.
TELLING = {
    "hybrid": {"attend"},
    "imagery": {"left", "right", "feet"},
    "p300": {"target"},
    "alpha": {"closed"},
}

# These paradigms' decoders answer nothing else.
ANSWERED = {"alpha": ("frame",), "p300": ("flash", *FLASHES)}

KNOWN = {*STATES, *FLASHES, "frame", "flash", "select"}
