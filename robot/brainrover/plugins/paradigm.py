"""The description of a paradigm: all that the rest of brainrover knows of it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, Literal

from brainrover.core.messages import Floats
from brainrover.plugins.calibration import CalibrationPlan
from brainrover.plugins.decoder import Decoder, DecoderOptions
from brainrover.plugins.practice import Exercise
from brainrover.plugins.registry import Lazy, Registry
from brainrover.storage.bundle import Bundle


@dataclass(frozen=True)
class Words:
    """What the console says and shows."""

    title: str = ""
    calibration: str = ""
    driving: Mapping[str, str] = field(default_factory=dict)  # by controller; "" for any other
    symbols: Mapping[str, str] = field(default_factory=dict)  # for each calibration cue
    stimulus: str = ""  # the layout of its flashes, if it has any
    warning: str = ""  # what the stimulus does, if the usual warning about flashes understates it
    items: Mapping[str, tuple[str, str]] = field(default_factory=dict)  # text, and "row/column"
    # To play the simulated wearer: the key, its label, and the state and gaze that it gives.
    keys: tuple[tuple[str, str, str, str | None], ...] = ()


@dataclass(frozen=True)
class Paradigm:
    decoder: Callable[[Bundle, DecoderOptions], Decoder]
    montage: tuple[str, ...]  # the electrodes to use on a four-channel board
    controllers: tuple[str, ...]  # those that suit it; `auto` takes the first
    calibration: CalibrationPlan = field(default=CalibrationPlan(lambda *_: (), (), 1))
    words: Words = field(default_factory=Words)
    states: tuple[str, ...] = ()  # its events in a recording that last for seconds
    telling: tuple[str, ...] = ()  # any of these events shows that a recording is for it
    answers: tuple[str, ...] = ()  # if any, its decoder answers these events and nothing else
    cues: Callable[..., Any] = Lazy("brainrover.loop.cues:Cues")  # while driving
    choosing: Literal["by_name", "by_switch", "two_handed", "sustained"] = "by_name"  # a way
    eager: bool = False  # its decoder lowers its threshold for a command that is expected
    # Artefacts withhold a driving command, and a clench halts the robot, unless named here.
    signals: tuple[Literal["blink", "clench"], ...] = ()
    fits_out_hum: bool = False  # its decoder copes with hum of up to 10 mV, and not only 0.5 mV
    trainer: str = ""  # its module, if that is not `brainrover_host.training.NAME`
    practice: tuple[Exercise, ...] = (Exercise(),)
    shipped_model: Path | None = None
    sim_behaviour: Callable[[], Any] = Lazy("brainrover.sim.behaviour:Behaviour")
    # For each new state of the synthetic wearer: µV, from the channels and the seconds in it.
    sim_signals: Mapping[str, Callable[[Sequence[str], Floats], Floats]] = field(
        default_factory=dict
    )
    order: int = 100  # in lists; a robot with no model of its own uses the first


PARADIGMS: Registry[Paradigm] = Registry("paradigm", Paradigm)
find_paradigm = PARADIGMS.find


def paradigm_name(bundle: Bundle | None) -> str:
    return bundle.paradigm if bundle else PARADIGMS.first()


def known_states() -> tuple[str, ...]:
    return tuple(dict.fromkeys(state for each in PARADIGMS.values() for state in each.states))


def open_decoder(bundle: Bundle, options: DecoderOptions) -> Decoder:
    package = f"the package {bundle.package}" if bundle.package else "the plug-in that has it"
    advice = f"This model needs it: install {package}, or update brainrover."
    return find_paradigm(bundle.paradigm, advice).decoder(bundle, options)
