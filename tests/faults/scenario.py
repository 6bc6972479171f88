"""What a seed stands for: who drives, on what robot, in what room, and which faults strike."""

from dataclasses import dataclass, replace
from random import Random

from brainrover.config import Config
from brainrover.service.pacing import TICK_S
from tests.faults import guards, rooms
from tests.faults.strikes import STRIKES
from tests.sim import scenes

# As docs/safety.md gives them. They are typed in here so that the code cannot move its own mark.
LIMITS = {
    "max_age_s": 0.5,
    "max_speed_m_s": 0.5,
    "max_turn_rad_s": 1.2,
    "max_reverse_m_s": 0.1,
    "max_reverse_m": 0.3,
    "max_unconfirmed_m": 4.0,
    "front_margin_m": 0.08,
    "side_margin_m": 0.05,
}
_TIGHTER = {
    "max_age_s": 0.35,
    "max_speed_m_s": 0.2,
    "max_turn_rad_s": 0.5,
    "max_reverse_m_s": 0.05,
    "max_reverse_m": 0.1,
    "max_unconfirmed_m": 1.0,
    "front_margin_m": 0.35,
    "side_margin_m": 0.25,
}

WAYS = (  # mode, controller and paradigm
    ("eeg", "step", "alpha"),
    ("eeg", "step", "p300"),
    ("eeg", "posture", "imagery"),
    ("eeg", "hybrid", "hybrid"),
    ("eeg", "shared", "alpha"),
    ("eeg", "sweep", "alpha"),
    ("commands", "step", "alpha"),
    ("commands", "posture", "alpha"),
    ("commands", "hybrid", "alpha"),
    ("commands", "shared", "alpha"),
    ("manual", "step", "alpha"),
    ("manual", "step", "alpha"),
)

MODELS = {}


def model(paradigm):
    """Trained once, on the synthetic wearer."""
    if paradigm not in MODELS:
        MODELS[paradigm] = scenes.model(paradigm)
    return MODELS[paradigm]


def share_models(models):
    MODELS.update(models)


@dataclass(frozen=True)
class Scenario:
    seed: int
    mode: str
    controller: str
    paradigm: str
    tick_s: float
    encoders: bool
    headset: bool
    tightened: bool
    idle: bool  # the wearer arms the robot, and then does nothing
    unplugged: str | None  # a sonar that is silent from the start
    opening: str | None  # see rooms.room
    strikes: tuple[str, ...]

    @property
    def way(self):
        if self.mode == "manual":
            return "by hand"
        return f"{self.controller} by {self.paradigm if self.mode == 'eeg' else 'API'}"

    @property
    def needs_page(self):
        return self.mode == "manual" or (self.mode == "eeg" and self.paradigm in ("p300", "hybrid"))

    @property
    def limits(self):
        return _TIGHTER if self.tightened else LIMITS

    def random(self, purpose):
        return Random(f"{purpose} {self.seed}")

    def config(self):
        return Config(
            driving={"controller": self.controller},
            motors={"encoder_ticks_per_m": 1000 if self.encoders else 0},
            safety=_TIGHTER if self.tightened else {},
            shared={"corridor_width_m": self._corridor_m},
            key={"device": "Remote", "codes": [115]},
            arm={"enabled": self.controller == "shared"},
            **(guards.SETTINGS if set(self.strikes) & set(guards.STRIKES) else {}),
        )

    def course(self):
        if self.controller == "shared":
            return rooms.corridor(self.random("room"), self._corridor_m)
        return rooms.room(self.random("room"), self.opening)

    @property
    def _corridor_m(self):
        return 1.0 if self.tightened else 0.5


def plan(seed):
    """Seeds take the ways of driving in turn. One to three faults strike, on different parts."""
    rng = Random(f"plan {seed}")
    mode, controller, paradigm = WAYS[seed % len(WAYS)]
    by_eeg = mode == "eeg"
    names = rng.sample(list(STRIKES), rng.choice([1, 1, 2, 2, 3]))
    strikes = {STRIKES[name].part: name for name in names}
    return Scenario(
        seed=seed,
        mode=mode,
        controller=controller,
        paradigm=paradigm,
        # The real loop's tick costs too much for every drive.
        tick_s=TICK_S if rng.random() < (0.03 if by_eeg else 0.08) else 0.05,
        encoders=rng.random() < 0.7 or "dead encoder" in strikes.values(),
        headset=by_eeg or "eeg" in strikes or rng.random() < 0.5,
        tightened=rng.random() < 0.25,
        idle=by_eeg and rng.random() < 0.12,
        unplugged=rng.choice(["front", "left", "right"]) if rng.random() < 0.06 else None,
        opening=rng.choice([None, None, None, "dead end", "wall", "post"]),
        strikes=tuple(strikes.values()),
    )


def aim(seed):
    """Where the gate has least to spare: by hand at a near obstacle, as its senses or link fail."""
    rng = Random(f"aim {seed}")
    blinding = [name for name in STRIKES if STRIKES[name].part in ("ranging", "link", "clock")]
    strikes = {STRIKES[name].part: name for name in rng.sample(blinding, rng.choice([1, 2]))}
    mode, controller, paradigm = WAYS[-1]
    return replace(
        plan(seed),
        mode=mode,
        controller=controller,
        paradigm=paradigm,
        tick_s=rng.choice([TICK_S, 0.05]),
        encoders=rng.random() < 0.5 or "dead encoder" in strikes.values(),
        headset=False,
        idle=False,
        unplugged=None,
        opening=rng.choice(["post", "post", "wall", "dead end"]),
        strikes=tuple(strikes.values()),
    )
