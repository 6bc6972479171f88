"""The four codes of Korovesis et al. (2019). A 1 is a bit spent with the eyes closed."""

CODES: dict[str, tuple[int, ...]] = {
    "forward": (1, 0, 1, 0),
    "reverse": (0, 1, 0, 1),
    "left": (1, 1, 0, 0),
    "right": (0, 0, 1, 1),
}
BITS = 4
BIT_S = 2.0
FRAME_S = BITS * BIT_S

NONE = "none"  # the class of a frame that holds no code
CLASSES = (*CODES, NONE)
SWITCH = "switch"  # the command of one deliberate closure outside any frame
