"""The JSON that the API gives. docs/api.md lists these fields, and they are a promise."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from brainrover import __version__
from brainrover.console import parts
from brainrover.console.access import PAGES
from brainrover.console.upload import MAX_UPLOAD_BYTES
from brainrover.core.errors import InputError
from brainrover.core.messages import Decision, Intent, Sound
from brainrover.decoding.model import read_model
from brainrover.eeg.quality import IMPEDANCE_KOHM
from brainrover.hardware.tones import TONES
from brainrover.loop.events import Arming, Event
from brainrover.loop.status import PracticeStatus
from brainrover.loop.warnings import warnings_of
from brainrover.plugins.controller import CONTROLLERS, controller_name
from brainrover.plugins.paradigm import PARADIGMS, paradigm_name
from brainrover.service.practising import figures
from brainrover.service.saving import Ended
from brainrover.service.view import View
from brainrover.storage.bundle import Bundle
from brainrover.storage.data_folder import Item, Store
from brainrover.storage.housekeeping import Bin
from brainrover.vision.colours import COLOURS

Json = dict[str, Any]


def status(view: View) -> Json:
    now, setup = view.status, view.setup
    config, bundle = setup.config, setup.bundle
    impedance = view.source.impedance_kohm or {}
    return {
        "version": __version__,
        "time_s": now.time_s,
        "ticks": view.ticks,
        "armed": now.armed,
        "mode": now.mode if now.armed else None,
        "reason": now.reason,
        "code": now.code,
        "fault": now.fault,
        "blocked": view.lately.blocked,
        "readiness": now.readiness,
        "wearer": setup.active.wearer,
        "model": bundle and {"name": setup.active.model, **_model(bundle)},
        "chosen_model": setup.active.model,
        "pending": view.pending,
        "controller": {
            "name": controller_name(config, paradigm_name(bundle)),
            "state": now.plan.state,
            "waiting": now.plan.waiting,
            "by_switch": now.plan.by_switch,
            "choices": now.plan.choices,
            "offer": now.plan.offer,
            "marked": now.plan.marked,
            "fetches": CONTROLLERS[controller_name(config, paradigm_name(bundle))].fetches,
        },
        "motion": asdict(now.motion),
        "ranges_m": dict(now.clear_m),
        "sonars": config.sonars.fitted,
        "sensors": {name: _finite(read.value) for name, read in now.sensors.items()},
        "motors": parts.motors(now.link),
        "parts": parts.fitted(config),
        "computer": view.computer and asdict(view.computer),
        "eeg": {
            "state": view.source.state,
            "detail": view.source.detail,
            "rate_hz": view.rate_hz,
            "reference_kohm": _finite(impedance.get("REF")),
            "impedance": _impedance(impedance),
            "channels": [
                {
                    "name": channel.channel,
                    "good": channel.good,
                    "problem": channel.problem,
                    "advice": channel.advice,
                    "rms_uv": _finite(channel.rms_uv),
                    "impedance_kohm": _finite(impedance.get(channel.channel)),
                }
                for channel in view.quality
            ],
        },
        "evidence": dict(now.evidence),
        "thresholds": {name: view.lately.thresholds.get(name, 1.0) for name in now.evidence},
        "answer": view.lately.answer and _answer(view.lately.answer),
        "listening": now.listening,
        "bit": now.bit,
        "sleep": now.sleep and asdict(now.sleep),
        "key": now.key and asdict(now.key),
        "stimulus": now.stimulus and asdict(now.stimulus),
        "calibration": now.calibration and asdict(now.calibration),
        "practice": now.practice and _practice(now.practice),
        "training": view.training and asdict(view.training),
        "settings": {
            "channels": config.eeg.channels,
            "mains_hz": config.eeg.mains_hz,
            "controller": config.driving.controller,
            "switch": config.driving.switch,
            "colour": config.shared.colour,
        },
        "display_delay_ms": config.console.display_delay_ms,
        "notice": view.notice and asdict(view.notice),
        "warnings": _warnings(view),
        "simulation": view.simulation,
    }


def event(happened: Event) -> Json | None:
    """A socket message, for the events that clients are told of."""
    match happened:
        case Decision(t, p, command, onset, reason=reason):
            fields = {"t": t, "p": p and dict(p), "command": command, "onset": onset}
            return {"type": "decision", **fields, "reason": reason}
        case Intent():
            return {"type": "intent", **asdict(happened)}
        case Arming():
            return {"type": "arming", **asdict(happened)}
        case Sound():
            return {"type": "sound", "sound": happened.value}
    return None


def options() -> Json:
    """What the pages offer."""
    return {
        "paradigms": {
            name: {
                "montage": paradigm.montage,
                "trials": paradigm.calibration.trials,
                "fewest_trials": paradigm.calibration.fewest_trials,
                "choices": {n: asdict(each) for n, each in paradigm.calibration.choices.items()},
                "controllers": paradigm.controllers,
                "fixed_trials": not paradigm.calibration.needs_screen,
                "exercises": [
                    {"name": each.name, "title": each.title, "trials": each.trials}
                    for each in paradigm.practice
                ],
                "framed": "frame" in paradigm.answers,
                **asdict(paradigm.words),
            }
            for name, paradigm in PARADIGMS.items()
        },
        "controllers": list(CONTROLLERS),
        "about_controllers": {name: kind.about for name, kind in CONTROLLERS.items()},
        "cards": sorted(path.name for path in (PAGES / "cards").glob("*.js")),
        "upload_bytes": MAX_UPLOAD_BYTES,
        "colours": COLOURS,
        "tones": TONES,
    }


def library(store: Store, unsaved: Sequence[Ended] = ()) -> Json:
    return {
        "wearers": store.wearers(),
        "models": [_item(item) | _stored_model(item) for item in store.items("models")],
        "recordings": [*map(_unsaved, unsaved[::-1]), *map(_item, store.items("recordings"))],
        "deleted": [{"number": d.number, **asdict(d.thing)} for d in Bin(store).contents()],
    }


def _warnings(view: View) -> list[str]:
    now, config = view.status, view.setup.config
    kind = CONTROLLERS.get(controller_name(config, paradigm_name(view.setup.bundle)))
    # The camera is optional, so its absence is trouble only where one was named or is needed.
    wanted = config.camera.kind != "auto" or (kind and kind.needs_camera)
    camera = now.camera_trouble if wanted else ""
    power = warnings_of(now.link, now.sensors)
    troubles = (view.setup.trouble, _misfit(view), view.log_trouble, camera, now.sound_trouble)
    key = now.key.trouble if now.key and now.code != "key_gone" else ""
    return [*view.storage_troubles, *filter(None, (*troubles, key, now.unfamiliar)), *power]


def _misfit(view: View) -> str:
    """A controller that no paradigm lists is a plug-in, of which nothing is known."""
    bundle = view.setup.bundle
    name = controller_name(view.setup.config, paradigm_name(bundle))
    if bundle is None or not any(name in each.controllers for each in PARADIGMS.values()):
        return ""
    paradigm = PARADIGMS[bundle.paradigm]
    config = view.setup.config
    needs_switch = CONTROLLERS[name].by_switch and paradigm.choosing == "by_switch"
    if needs_switch and not (config.driving.switch or config.key.is_switch):
        return (
            f"The {name.capitalize()} controller is driven by the switch, which is turned off. "
            "Turn the switch on, or choose another controller."
        )
    if name in paradigm.controllers:
        return ""
    return (
        f"The {name.capitalize()} controller does not suit the active model: "
        f"{paradigm.words.title or bundle.paradigm}. To drive by EEG, choose "
        f"{' or '.join(map(str.capitalize, paradigm.controllers))}, or activate another model."
    )


def _impedance(kohm: Mapping[str, float]) -> Json:
    def judged(name: str) -> Json:
        good, advice = kohm[name] <= IMPEDANCE_KOHM, "Part the hair, add gel and press it on."
        if name == "REF":
            advice = "Clean the earlobe, add gel and clip it on again."
        if len(kohm) > 1 and min(kohm.values()) > IMPEDANCE_KOHM:
            advice += " All are high, so check the ground clip first."
        advice = "Leave it as it is." if good else advice
        return {"name": name, "kohm": _finite(kohm[name]), "good": good, "advice": advice}

    return {"limit_kohm": IMPEDANCE_KOHM, "electrodes": [judged(name) for name in kohm]}


def _answer(decision: Decision) -> Json:
    return {"command": decision.command, "reason": decision.reason, "bits": decision.bits}


def _practice(practice: PracticeStatus) -> Json:
    attempt = practice.attempt
    return {
        "exercise": practice.exercise,
        "attempt": attempt and {**asdict(attempt), "outcome": attempt.outcome},
        "open": practice.open,
        "evidence": dict(practice.evidence),
        "outcomes": [each.outcome for each in practice.score.attempts],
        **figures(practice.score),
    }


def _model(bundle: Bundle) -> Json:
    return {
        "paradigm": bundle.paradigm,
        "method": bundle.method,
        "channels": bundle.channels,
        "verdict": bundle.verdict and bundle.verdict.summary,
    }


def _stored_model(item: Item) -> Json:
    try:
        return _model(read_model(item.path))
    except InputError as error:
        return {"error": str(error)}


def _unsaved(ended: Ended) -> Json:
    about = {"bytes": len(ended.data), "modified": ended.made_s, "unsaved": True}
    return {"wearer": ended.wearer, "name": ended.name, **about}


def _item(item: Item) -> Json:
    return {
        "wearer": item.wearer,
        "name": item.name,
        "bytes": item.size_bytes,
        "modified": item.modified_ns / 1e9,
    }


def _finite(value: float | None) -> float | None:
    return value if value is not None and abs(value) < float("inf") else None
