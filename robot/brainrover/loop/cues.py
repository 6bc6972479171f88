"""When the wearer is asked for a command while driving. Each paradigm may have its own."""

from math import inf
from random import Random

from brainrover.core.messages import Sound, Stimulus
from brainrover.loop.challenges import Answering, Challenge
from brainrover.loop.events import Listener
from brainrover.loop.stream import Stream
from brainrover.plugins.expectation import Expected

ANSWER_WITHIN_S = 3.0  # of a cue's end; after that its samples or flashes never came

_NO_COMMANDS = ("rest", "none")
_MOST_CHANCE = 1 / 30  # for a try by commands; a false command now and then is no rarity
_WAYS = {"left": Sound.OFFER_LEFT, "forward": Sound.OFFER_FORWARD, "right": Sound.OFFER_RIGHT}


class Cues:
    """A self-paced paradigm needs none. The others fill in `start` or `update`.

    To wake the robot, the wearer gives commands that it names at random. That needs no code of a
    paradigm's own, but `challenge` may offer a quicker way.
    """

    needs_display = False
    on_request = False  # the wearer starts each cue
    checks_head = False  # at any doubt about whose head it is, the waking cues must be passed
    command_within_s = 12.0  # of a waking cue that names it
    cue_of_call: str | None = None  # that a wearer who calls for the cues is already following

    def __init__(self, stream: Stream, tell: Listener, random: Random) -> None:
        self._stream, self._tell, self._random = stream, tell, random
        self._until_s = -inf
        self.listening = False
        self.bit: int | None = None
        self.stimulus: Stimulus | None = None

    def start(self, now_s: float, lead_s: float) -> None:
        """The wearer asks to give a command, `lead_s` from now."""

    def update(self, now_s: float, waiting: bool) -> None:
        """Called every tick while the wearer drives. `waiting` is the controller's."""

    def expect(self, now_s: float, expected: Expected) -> None:
        """Called after `update`, with what the controller expects."""

    def guard(self, now_s: float, on: bool) -> None:
        """Called before `expect`. It is on while a first command would set the robot off."""

    def flickered(self, steady_s: float, now_s: float) -> None:
        """The display has shown a flickering `stimulus` for this long with no dropped frame."""

    def end(self, now_s: float) -> None:
        """The decoder has answered the cue."""
        self.listening, self.bit, self.stimulus = False, None, None
        self._until_s = now_s

    def cancel(self, now_s: float) -> None:
        self._stream.reset(now_s)
        self.end(now_s)

    @property
    def answers(self) -> tuple[str, ...]:
        """The commands that a waking cue may name."""
        classes = self._stream.bundle.classes if self._stream.bundle else ()
        return tuple(name for name in classes if name not in _NO_COMMANDS)

    @property
    def call_prompt(self) -> str:
        return "To wake the robot, give any command, and then follow the cues."

    def challenge(self, chance: float, now_s: float) -> Challenge:
        """A try at waking that starts at `now_s`, and is passed by accident with this chance."""
        chance = min(chance, _MOST_CHANCE)
        return Answering(self.answers, self.command_within_s, chance, self._random, now_s)

    def show(self, cue: str, now_s: float) -> None:
        """A waking cue begins. The console shows its prompt."""
        self._tell(_WAYS.get(cue, Sound.BIT))

    def prompt(self, cue: str | None) -> str:
        if cue is None:
            return "Wait for the next cue."
        return "Give no command." if cue == "rest" else f"Give the command: {cue}."
