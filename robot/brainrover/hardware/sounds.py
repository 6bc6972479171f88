"""Playing the tones on a buzzer or a speaker, from a thread of their own."""

import logging
import os
import subprocess
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Protocol

import numpy as np
from gpiozero import OutputDevice

from brainrover.config.pins import SoundsConfig
from brainrover.core.messages import Sound
from brainrover.hardware.gpio import PinFactory, opening
from brainrover.hardware.tones import TONES

SLICE_S = 0.01
_PAUSE_SLICES = 12  # sets two patterns apart, and pushes the end of one out of aplay's buffer
_MOST_WAITING = 3
# The wearer times their eyes by the first three, so none of these waits for another sound.
_URGENT = {Sound.BIT, Sound.CLOSE_EYES, Sound.OPEN_EYES, Sound.FAULT}


class Behaviour(Protocol):
    def sound(self, pitch_hz: int) -> None:
        """Sound this pitch, or 0 for silence, for the next SLICE_S. Does not wait."""

    def close(self) -> None: ...


class Player:
    def __init__(self, voice: Behaviour | None) -> None:
        self._behaviour = voice
        self._waiting: deque[deque[int]] = deque(maxlen=_MOST_WAITING)
        self._playing: deque[int] = deque()  # a pitch for each slice
        self._changed = threading.Condition()
        self._closing = False
        self.trouble = ""
        self._thread = threading.Thread(target=self._run, name="sounds", daemon=True)
        self._thread.start()

    def play(self, sound: Sound) -> None:
        slices = deque(
            tone.pitch_hz for tone in TONES[sound] for _ in range(round(tone.duration_s / SLICE_S))
        )
        slices.extend([0] * _PAUSE_SLICES)
        with self._changed:
            if sound in _URGENT:
                self._waiting.clear()
                self._playing.clear()
            self._waiting.append(slices)
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closing = True
            self._changed.notify()
        self._thread.join()
        if self._behaviour:
            self._behaviour.close()

    def _run(self) -> None:
        due_s = time.monotonic()
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._closing or self._playing or self._waiting)
                if self._closing:
                    return
                if not self._playing:
                    self._playing, due_s = self._waiting.popleft(), time.monotonic()
                pitch_hz = self._playing.popleft()
                ending = not self._playing
            try:
                if self._behaviour:
                    self._behaviour.sound(pitch_hz)
                if ending:  # not sooner: an aplay that is about to fail takes the first slices
                    self.trouble = ""
            except Exception as error:  # a dumb robot can still be driven from the console
                if not self.trouble:
                    self.trouble = f"Cannot play sounds: {error}. Check sounds.output."
                    logging.getLogger(__name__).warning(self.trouble)
                with self._changed:
                    self._playing.clear()
            due_s += SLICE_S
            time.sleep(max(0.0, due_s - time.monotonic()))


class Buzzer:
    def __init__(self, config: SoundsConfig, factory: PinFactory) -> None:
        self._passive = config.output == "passive"
        self._pitch_hz = 0
        with opening("the buzzer"):
            self._output = OutputDevice(config.pin, pin_factory=factory)

    def sound(self, pitch_hz: int) -> None:
        if pitch_hz == self._pitch_hz:
            return
        pin = self._output.pin
        if self._passive:
            # In silence the PWM is stopped outright, or its thread would run on at this pitch.
            pin.frequency = pitch_hz or None
        pin.state = (0.5 if self._passive else 1) if pitch_hz else 0
        self._pitch_hz = pitch_hz

    def close(self) -> None:
        self.sound(0)
        self._output.close()


class Speaker:
    """One aplay is kept running, since starting it for each tone would make the tones late."""

    RATE_HZ = 16_000
    _COMMAND = (
        *("aplay", "--quiet", "--file-type=raw", "--format=S16_LE", "--channels=1"),
        *(f"--rate={RATE_HZ}", "--buffer-time=60000", "--period-time=20000", "-"),
    )

    def __init__(self) -> None:
        self._aplay: subprocess.Popen[bytes] | None = None
        self._times_s = np.arange(round(self.RATE_HZ * SLICE_S)) / self.RATE_HZ
        self._phase = 0.0
        with suppress(OSError):  # the first sound tries again, and reports it
            self._start()

    def sound(self, pitch_hz: int) -> None:
        aplay = self._aplay or self._start()
        wave = np.sin(self._phase + 2 * np.pi * pitch_hz * self._times_s) * bool(pitch_hz)
        self._phase = (self._phase + 2 * np.pi * pitch_hz * SLICE_S) % (2 * np.pi) * bool(pitch_hz)
        assert aplay.stdin
        try:
            aplay.stdin.write((wave * 20_000).astype("<i2").tobytes())
        except BrokenPipeError as error:
            self.close()
            raise OSError(
                "aplay cannot open ALSA's default device, which /etc/asound.conf sets"
            ) from error

    def close(self) -> None:
        if self._aplay:
            with self._aplay:
                self._aplay.kill()
        self._aplay = None

    def _start(self) -> subprocess.Popen[bytes]:
        self._aplay = subprocess.Popen(
            self._COMMAND, bufsize=0, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        assert self._aplay.stdin
        os.set_blocking(self._aplay.stdin.fileno(), False)
        return self._aplay


def open_sounds(config: SoundsConfig, factory: PinFactory) -> Player:
    if config.output == "none":
        return Player(None)
    return Player(Speaker() if config.output == "speaker" else Buzzer(config, factory))
