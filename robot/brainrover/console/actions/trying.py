"""The choices that only `brainrover try` has."""

from brainrover.console.actions.base import Action, Caller
from brainrover.core.errors import InputError


class Try(Action):
    """The console goes away for a moment, and comes back at the same address."""

    course: str | None = None
    headset: bool | None = None

    async def run(self, caller: Caller) -> None:
        choose = getattr(caller.service.backend.simulation, "choose", None)
        if choose is None:
            raise InputError("This is only for `brainrover try`. Start that on your laptop.")
        caller.need_idle()
        if caller.service.background.training.status:
            raise InputError("A model is being trained. Let it finish, or cancel it.")
        choose(self.course, self.headset)
