"""SSVEP: which flickering arrow the wearer is looking at, if any."""

from brainrover.paradigms.ssvep.calibration import DEFAULT_HZ, calibration_plan
from brainrover.plugins.paradigm import Paradigm, Words
from brainrover.plugins.practice import Exercise
from brainrover.plugins.registry import Lazy

_ITEMS = {
    "forward": ("▲", "1/2"),
    "right": ("▶", "2/3"),
    "reverse": ("▼", "3/2"),
    "left": ("◀", "2/1"),
}
_KEYS = {"W": "forward", "A": "left", "S": "reverse", "D": "right"}

PARADIGM = Paradigm(
    decoder=Lazy(f"{__name__}.decoder:open_decoder"),
    montage=("O1", "O2", "Oz", "POz"),
    controllers=("step", "shared"),
    calibration=calibration_plan(DEFAULT_HZ),
    words=Words(
        title="Flickering arrows (SSVEP)",
        calibration="Look straight at the marked arrow while it flickers. It takes 3 minutes. "
        "Flicker above 30 Hz is gentler but weaker, and needs a display of 90 Hz or more.",
        driving={"": "Look at the arrow that you want. Look at the picture to give no command."},
        stimulus="patches",
        warning="Arrows will flicker steadily. From about 15 to 25 times a second, which is the "
        "usual setting, flicker is at its most likely to provoke a seizure. You can choose higher "
        "frequencies before calibrating, and a lower contrast in Set-up.",
        items=_ITEMS,
        keys=tuple((key, f"Watch {way}", "rest", way) for key, way in _KEYS.items()),
    ),
    states=(*DEFAULT_HZ, "rest"),
    telling=("forward", "reverse"),
    cues=Lazy(f"{__name__}.cues:FlickerCues"),
    sim_behaviour=Lazy(f"{__name__}.sim_behaviour:GazeBehaviour"),
    practice=(
        Exercise(
            title="Look at each arrow, or at none",
            trials=2,
            tip="Sit nearer the screen, dim the room, and look at the middle of the arrow.",
        ),
    ),
    order=5,
)
