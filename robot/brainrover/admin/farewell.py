"""The sound that says that it is safe to pull the plug. deploy/farewell.sh asks for it."""

import time
from contextlib import closing

from brainrover.admin.live import read_config
from brainrover.admin.reply import Reply
from brainrover.core.messages import Sound
from brainrover.hardware.gpio import pin_factory
from brainrover.hardware.tones import TONES
from brainrover.storage.data_folder import Store

_SPARE_S = 0.5


def farewell(store: Store) -> Reply:
    factory = pin_factory()
    from brainrover.hardware.sounds import open_sounds

    with closing(open_sounds(read_config(store).sounds, factory)) as sounds:
        sounds.play(Sound.POWER_OFF)
        time.sleep(sum(tone.duration_s for tone in TONES[Sound.POWER_OFF]) + _SPARE_S)
    return Reply({"played": not sounds.trouble})
