"""Runs a `.tflite` network, float or quantized, on floats."""

import time
from collections.abc import Callable
from importlib import import_module
from math import prod
from types import ModuleType
from typing import Any

import numpy as np

from brainrover.core.errors import BrainroverError
from brainrover.core.messages import Floats

_RUNTIMES = (
    "ai_edge_litert.interpreter",
    "tflite_runtime.interpreter",
    "brainrover.decoding.dense_runtime",
)
_MOST_VALUES = 8_000_000  # in all of its tensors; an EEGNet has well under a million
_TIMINGS = 3
_HOPELESS_S = 1.0


class Network:
    """Raises ValueError or RuntimeError for a network that cannot be run."""

    def __init__(self, tflite: bytes | None) -> None:
        if not tflite:
            raise ValueError("the model holds no network")
        runtime = _find_runtime()
        # XNNPACK gains nothing on a network this small, and announces itself on stderr.
        self._interpreter = interpreter = runtime.Interpreter(
            model_content=tflite,
            experimental_op_resolver_type=runtime.OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES,
        )
        values = sum(prod(each["shape"].tolist()) for each in interpreter.get_tensor_details())
        if values > _MOST_VALUES:
            raise ValueError(f"its tensors hold {values:,} values; the limit is {_MOST_VALUES:,}")
        interpreter.allocate_tensors()
        inputs, outputs = interpreter.get_input_details(), interpreter.get_output_details()
        if (len(inputs), len(outputs)) != (1, 1):
            raise ValueError(
                f"it has {len(inputs)} inputs and {len(outputs)} outputs, not one each"
            )
        (self._input,), (self._output,) = inputs, outputs
        self.input_shape: tuple[int, ...] = tuple(self._input["shape"].tolist())

    def __call__(self, inputs: Floats) -> Floats:
        """Its input in any shape, and one vector out. A quantized input saturates."""
        self._interpreter.set_tensor(self._input["index"], self._counts(inputs))
        self._interpreter.reset_all_variables()  # a recurrent layer starts each window afresh
        self._interpreter.invoke()
        answer = self._interpreter.get_tensor(self._output["index"]).ravel().astype(np.float64)
        scale, zero = self._output["quantization"]
        return (answer - zero) * scale if scale else answer

    def step_s(self, clock: Callable[[], float] = time.thread_time) -> float:
        """The processor time of one answer on this machine, at its best of a few."""
        times_s: list[float] = []
        while len(times_s) < _TIMINGS and sum(times_s) < _HOPELESS_S:
            start_s = clock()
            self(np.ones(self.input_shape))
            times_s.append(clock() - start_s)
        return min(times_s)

    def _counts(self, inputs: Floats) -> Any:
        kind, (scale, zero) = self._input["dtype"], self._input["quantization"]
        if scale:
            limits = np.iinfo(kind)
            inputs = np.clip(np.round(inputs / scale) + zero, limits.min, limits.max)
        return inputs.astype(kind).reshape(self.input_shape)


def _find_runtime() -> ModuleType:
    for name in _RUNTIMES:
        try:
            return import_module(name)
        except ImportError:
            continue
    raise BrainroverError(
        "This model needs a TFLite runtime, and none can be imported. "
        "Install one with `pip install ai-edge-litert` (or `tflite-runtime`)."
    )
