"""What a wearer can practise. A paradigm that says nothing practises its calibration's trials."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from brainrover.plugins.calibration import CalibrationPlan, Step

REST = "rest"


@dataclass(frozen=True)
class Exercise:
    name: str = "cues"
    title: str = "The cues of the calibration"
    plan: CalibrationPlan | None = None  # None: the calibration's
    trials: int = 4  # of each cue, unless the wearer asks for another number
    # The command that each label asks for, or None for no command, by whole label or by its kind.
    # If this is given, other labels are not scored. If not, see `asks`.
    commands: Mapping[str, str | None] = field(default_factory=dict)
    trainable: bool = True  # its trials may be added to the training data
    tip: str = ""  # what to try when commands are missed

    def asks(self, step: Step) -> tuple[bool, str | None]:
        """Whether a step is a scored cue, and for which command.

        By default `left` and `left/17` ask for `left`, `rest` asks for none, and flashes with no
        label ask for their target.
        """
        label = step.label or (step.stimulus.target if step.stimulus else None)
        if label is None:
            return False, None
        kind = label.partition("/")[0]
        if not self.commands:
            return True, None if kind == REST else kind
        key = label if label in self.commands else kind
        return key in self.commands, self.commands.get(key)
