"""Writes a scikit-learn MLP as an int8 `.tflite`, to TFLite's 8-bit quantization specification."""

from dataclasses import dataclass
from typing import Any

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema
from numpy.typing import NDArray
from sklearn.neural_network import MLPClassifier

from brainrover.core.messages import Floats

_SCHEMA_VERSION = 3
_INT8_FULLY_CONNECTED_VERSION = 4
_LOGIT_LIMIT = 16.0  # beyond it a probability no longer changes, and the int8 steps would coarsen


@dataclass(frozen=True)
class _Scale:
    """A real value is `step * (count - zero)`."""

    step: float
    zero: int = 0

    @classmethod
    def covering(cls, values: Floats) -> "_Scale":
        low, high = min(float(values.min()), 0.0), max(float(values.max()), 1e-6)
        step = (high - low) / 255
        return cls(step, round(-128 - low / step))


def quantize(mlp: MLPClassifier, examples: Floats) -> bytes:
    """A ReLU network that gives the MLP's logits. `examples` set the range of each layer."""
    graph = _Graph()
    values, scale = examples, _Scale.covering(examples)
    first = tensor = graph.tensor("input", (1, examples.shape[1]), scale)
    for n, (weights, bias) in enumerate(zip(mlp.coefs_, mlp.intercepts_, strict=True)):
        hidden = n < len(mlp.coefs_) - 1
        values = values @ weights + bias
        values = np.maximum(values, 0) if hidden else np.clip(values, -_LOGIT_LIMIT, _LOGIT_LIMIT)
        # One step for a whole layer's weights: older runtimes know no other kind for this operator.
        weight_step = float(np.abs(weights).max()) / 127
        inputs = [
            tensor,
            graph.constant(f"weights{n}", weights.T, weight_step, "i1"),
            graph.constant(f"bias{n}", bias, weight_step * scale.step, "<i4"),
        ]
        scale = _Scale.covering(values)
        tensor = graph.tensor(f"layer{n}", (1, len(bias)), scale)
        graph.fully_connected(inputs, tensor, relu=hidden)
    return graph.finish(first, tensor)


class _Graph:
    def __init__(self) -> None:
        self._buffers = [schema.BufferT()]  # by convention the first is empty
        self._tensors: list[Any] = []
        self._operators: list[Any] = []

    def tensor(self, name: str, shape: tuple[int, ...], scale: _Scale) -> int:
        tensor = schema.TensorT()
        tensor.name, tensor.shape, tensor.type = name, list(shape), schema.TensorType.INT8
        tensor.quantization = schema.QuantizationParametersT()
        tensor.quantization.scale, tensor.quantization.zeroPoint = [scale.step], [scale.zero]
        self._tensors.append(tensor)
        return len(self._tensors) - 1

    def constant(self, name: str, values: Floats, step: float, dtype: str) -> int:
        counts: NDArray[Any] = np.round(values / step).astype(dtype)
        index = self.tensor(name, counts.shape, _Scale(step))
        if counts.itemsize == 4:
            self._tensors[index].type = schema.TensorType.INT32
        self._tensors[index].buffer = len(self._buffers)
        self._buffers.append(schema.BufferT())
        self._buffers[-1].data = np.frombuffer(counts.tobytes(), np.uint8)
        return index

    def fully_connected(self, inputs: list[int], output: int, relu: bool) -> None:
        operator = schema.OperatorT()
        operator.inputs, operator.outputs = inputs, [output]
        operator.builtinOptionsType = schema.BuiltinOptions.FullyConnectedOptions
        operator.builtinOptions = schema.FullyConnectedOptionsT()
        if relu:
            operator.builtinOptions.fusedActivationFunction = schema.ActivationFunctionType.RELU
        self._operators.append(operator)

    def finish(self, first: int, last: int) -> bytes:
        code = schema.OperatorCodeT()
        code.builtinCode = code.deprecatedBuiltinCode = schema.BuiltinOperator.FULLY_CONNECTED
        code.version = _INT8_FULLY_CONNECTED_VERSION
        subgraph = schema.SubGraphT()
        subgraph.tensors, subgraph.operators = self._tensors, self._operators
        subgraph.inputs, subgraph.outputs = [first], [last]
        model = schema.ModelT()
        model.version, model.description = _SCHEMA_VERSION, "brainrover"
        model.operatorCodes, model.subgraphs, model.buffers = [code], [subgraph], self._buffers
        builder = flatbuffers.Builder()
        builder.Finish(model.Pack(builder), file_identifier=b"TFL3")
        return bytes(builder.Output())
