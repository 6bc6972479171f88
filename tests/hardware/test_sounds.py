import threading
from contextlib import closing
from itertools import groupby

import numpy as np
import pytest

from brainrover.config.pins import SoundsConfig
from brainrover.core.messages import Sound
from brainrover.hardware.sounds import SLICE_S, Player, Speaker, open_sounds
from brainrover.hardware.tones import HIGH, LOW, MID, TONES, TOP
from tests.hardware.header import fake_program
from tests.waiting import wait_for


class HeldVoice:
    """Holds the player's thread in its first slice until it is let go."""

    def __init__(self):
        self.slices, self.go = [], threading.Event()

    def sound(self, pitch_hz):
        self.slices.append(pitch_hz)
        self.go.wait()

    def close(self):
        pass

    def notes(self):
        return [(hz, round(len(list(run)) * SLICE_S, 2)) for hz, run in groupby(self.slices) if hz]


def test_every_sound_has_its_own_rhythm_and_starts_at_once():
    rhythms = {tuple(tone.duration_s for tone in TONES[sound]) for sound in Sound}
    assert len(rhythms) == len(Sound)
    assert all(TONES[sound][0].pitch_hz for sound in Sound)


@pytest.mark.parametrize(
    ("second", "notes"),
    [
        (Sound.ACCEPTED, [(MID, 0.35), (HIGH, 0.07), (TOP, 0.07)]),
        (Sound.BIT, [(MID, 0.01), (HIGH, 0.12)]),
    ],
)
def test_sounds_wait_their_turn_but_a_bit_tone_cuts_in(second, notes):
    voice = HeldVoice()
    with closing(Player(voice)) as player:
        player.play(Sound.FRAME_END)
        wait_for(lambda: voice.slices)
        player.play(second)  # returns though the voice is stuck
        voice.go.set()
        wait_for(lambda: voice.slices[-1] == 0 and len(voice.notes()) == len(notes))
    assert voice.notes() == notes


@pytest.mark.parametrize(
    ("output", "expected"),
    [
        ("passive", [(HIGH, 0.5), (None, 0), (TOP, 0.5), (None, 0)]),
        ("active", [(None, 1), (None, 0)] * 2),
    ],
)
def test_a_buzzer_plays_the_pattern_and_falls_silent(factory, output, expected):
    pin, heard = factory.pin(18), []
    with closing(open_sounds(SoundsConfig(output=output), factory)) as sounds:
        pin.on_change = lambda level: heard.append((pin.frequency, level))
        sounds.play(Sound.ACCEPTED)
        wait_for(lambda: len(heard) == 4)
    assert heard == expected


def test_a_speaker_is_sent_the_tone(tmp_path, monkeypatch):
    fake_program(tmp_path, monkeypatch, "aplay", 'echo "$@" > arguments; exec cat > played')
    played = tmp_path / "played"
    with closing(open_sounds(SoundsConfig(output="speaker"), None)) as sounds:
        sounds.play(Sound.OFFER_LEFT)
        wait_for(lambda: played.exists() and played.stat().st_size >= 0.3 * 2 * Speaker.RATE_HZ)
    wave = np.fromfile(played, "<i2")
    assert np.argmax(abs(np.fft.rfft(wave, Speaker.RATE_HZ))) == LOW
    assert np.flatnonzero(wave)[-1] / Speaker.RATE_HZ == pytest.approx(0.2, abs=0.001)
    assert "--format=S16_LE --channels=1 --rate=16000" in (tmp_path / "arguments").read_text()


def test_trouble_lasts_until_a_whole_sound_has_played(tmp_path, monkeypatch):
    fake_program(tmp_path, monkeypatch, "aplay", "[ -e plugged ] && exec cat > played")
    with closing(open_sounds(SoundsConfig(output="speaker"), None)) as sounds:
        assert "asound.conf" in wait_for(lambda: sounds.play(Sound.BIT) or sounds.trouble)
        (tmp_path / "plugged").touch()
        wait_for(lambda: sounds.play(Sound.SEARCHING) or not sounds.trouble)
    assert (tmp_path / "played").exists()


def test_a_missing_speaker_is_reported_once(tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("PATH", str(tmp_path))
    with closing(open_sounds(SoundsConfig(output="speaker"), None)) as sounds:
        sounds.play(Sound.READY)
        sounds.play(Sound.ARMED)
        assert "aplay" in wait_for(lambda: sounds.trouble)
    assert len(caplog.records) == 1
