"""Runs an int8 `.tflite` network on floats."""

from importlib import import_module
from types import ModuleType

import numpy as np

from brainrover.core.errors import BrainroverError
from brainrover.core.messages import Floats

_RUNTIMES = ("ai_edge_litert.interpreter", "tflite_runtime.interpreter")


class Network:
    def __init__(self, tflite: bytes | None) -> None:
        if not tflite:
            raise ValueError("the model holds no network")
        runtime = _find_runtime()
        # XNNPACK gains nothing on a network this small, and announces itself on stderr.
        self._interpreter = runtime.Interpreter(
            model_content=tflite,
            experimental_op_resolver_type=runtime.OpResolverType.BUILTIN_WITHOUT_DEFAULT_DELEGATES,
        )
        self._interpreter.allocate_tensors()
        (self._input,) = self._interpreter.get_input_details()
        (self._output,) = self._interpreter.get_output_details()

    def __call__(self, inputs: Floats) -> Floats:
        """One vector in, one out. Inputs beyond the range that it was built for saturate."""
        scale, zero = self._input["quantization"]
        counts = np.clip(np.round(inputs / scale) + zero, -128, 127).astype(np.int8)
        self._interpreter.set_tensor(self._input["index"], counts[None])
        self._interpreter.invoke()
        scale, zero = self._output["quantization"]
        answer = self._interpreter.get_tensor(self._output["index"])[0]
        return (answer.astype(np.float64) - zero) * scale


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
