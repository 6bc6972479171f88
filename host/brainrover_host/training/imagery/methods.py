"""The imagery methods that the robot can run."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial

from brainrover.paradigms.imagery.features import LOWEST_HZ
from brainrover.paradigms.imagery.reader import SMOOTHING_S, Pooling
from brainrover.paradigms.imagery.windows import Windowing
from brainrover_host.training.imagery.csp import CspLearner
from brainrover_host.training.imagery.hjorth_welch import HIGHEST_HZ, HjorthWelchLearner
from brainrover_host.training.imagery.learner import Learner, Setup
from brainrover_host.training.imagery.mlp import MlpLearner
from brainrover_host.training.imagery.tangent import TangentLearner


@dataclass(frozen=True)
class Method:
    learner: Callable[[Setup], Learner]
    high_hz: float
    order: int  # of the Butterworth band-pass
    pooling: Pooling
    two_class_window_s: float = 1.0
    window_s: float = 1.0  # for three classes or more
    smoothing_s: float = SMOOTHING_S
    adaptive: bool = False  # learns rest from uncued stretches, and re-centres while driving

    def brief(self) -> "Method":
        """With windows of 1 s, for cues too short to hold many longer ones."""
        return replace(self, two_class_window_s=1.0, window_s=1.0, smoothing_s=SMOOTHING_S)

    def windowing(self, rate_hz: float, classes: int) -> Windowing:
        window_s = self.two_class_window_s if classes == 2 else self.window_s
        return Windowing(rate_hz, window_s, LOWEST_HZ, self.high_hz, self.order)


ROBOT_METHODS = {
    "tangent": Method(TangentLearner, 34.0, 4, "smooth", 1.5, 1.5, 0.8, adaptive=True),
    "csp": Method(CspLearner, 34.0, 5, "latest", two_class_window_s=2.0),
    "csp-variance": Method(partial(CspLearner, variance=True), 34.0, 5, "latest", 2.0),
    "hjorth-welch": Method(HjorthWelchLearner, HIGHEST_HZ, 2, "vote"),
    "mlp": Method(MlpLearner, 34.0, 4, "smooth", 1.5, 1.5, 0.8, adaptive=True),
}
