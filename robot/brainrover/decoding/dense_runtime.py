"""Stands in for LiteRT where that has no wheel, as on an Intel Mac, with the part of its interface
that `Network` uses. It runs chains of int8 fully connected layers, which is what brainrover trains.
"""

import struct
from types import SimpleNamespace
from typing import Any

import numpy as np
import tflite
from numpy.typing import NDArray

OpResolverType = SimpleNamespace(BUILTIN_WITHOUT_DEFAULT_DELEGATES=None)

_TYPES = {tflite.TensorType.INT8: np.int8, tflite.TensorType.INT32: np.int32}
_ACTIVATIONS = (tflite.ActivationFunctionType.NONE, tflite.ActivationFunctionType.RELU)
_ONLY = "without LiteRT, only int8 fully connected layers can be run"


class Interpreter:
    def __init__(self, model_content: bytes, experimental_op_resolver_type: None = None) -> None:
        self._values: dict[int, NDArray[Any]] = {}
        try:
            model = tflite.Model.GetRootAs(model_content)
            graph = model.Subgraphs(0)
            self._tensors = [self._read(model, graph, n) for n in range(graph.TensorsLength())]
            self._layers = [
                _layer(model, graph.Operators(n)) for n in range(graph.OperatorsLength())
            ]
            self._inputs, self._outputs = graph.InputsAsNumpy(), graph.OutputsAsNumpy()
        except (AttributeError, struct.error, TypeError) as error:
            raise ValueError("its network cannot be read") from error

    def get_tensor_details(self) -> list[dict[str, Any]]:
        return self._tensors

    def get_input_details(self) -> list[dict[str, Any]]:
        return [self._tensors[index] for index in self._inputs]

    def get_output_details(self) -> list[dict[str, Any]]:
        return [self._tensors[index] for index in self._outputs]

    def allocate_tensors(self) -> None:
        """numpy allocates as it goes."""

    def reset_all_variables(self) -> None:
        """These layers have none."""

    def set_tensor(self, index: int, value: NDArray[Any]) -> None:
        self._values[index] = value

    def get_tensor(self, index: int) -> NDArray[Any]:
        return self._values[index]

    def invoke(self) -> None:
        for inputs, output, relu in self._layers:
            values, weights, bias = map(self._real, inputs)
            step, zero = self._tensors[output]["quantization"]
            counts = np.round((weights @ values.ravel() + bias) / step) + zero
            self._values[output] = counts.clip(zero if relu else -128, 127).astype(np.int8)

    def _real(self, index: int) -> NDArray[np.float64]:
        step, zero = self._tensors[index]["quantization"]
        return (self._values[index].astype(np.float64) - zero) * step

    def _read(self, model: Any, graph: Any, index: int) -> dict[str, Any]:
        tensor = graph.Tensors(index)
        scale, shape = tensor.Quantization(), tensor.ShapeAsNumpy()
        if tensor.Type() not in _TYPES or scale is None or scale.ScaleLength() != 1:
            raise ValueError(_ONLY)
        kind, buffer = _TYPES[tensor.Type()], model.Buffers(tensor.Buffer())
        if buffer.DataLength():
            self._values[index] = buffer.DataAsNumpy().view(kind).reshape(shape)
        quantization = scale.Scale(0), scale.ZeroPoint(0)
        return {"index": index, "shape": shape, "dtype": kind, "quantization": quantization}


def _layer(model: Any, operator: Any) -> tuple[list[int], int, bool]:
    """Its input, weights and bias; its output; and whether a ReLU follows."""
    code, inputs = model.OperatorCodes(operator.OpcodeIndex()), operator.InputsAsNumpy().tolist()
    if code.BuiltinCode() != tflite.BuiltinOperator.FULLY_CONNECTED or min(inputs) < 0:
        raise ValueError(_ONLY)
    options, table = tflite.FullyConnectedOptions(), operator.BuiltinOptions()
    options.Init(table.Bytes, table.Pos)
    if options.FusedActivationFunction() not in _ACTIVATIONS:
        raise ValueError(_ONLY)
    return inputs, operator.Outputs(0), bool(options.FusedActivationFunction())
