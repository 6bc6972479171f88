"""Small float `.tflite` files that read each channel's log power, written operator by operator."""

import flatbuffers
import numpy as np
from ai_edge_litert import schema_py_generated as schema

OPERATOR = schema.BuiltinOperator
HANDS = np.array([[1.0, -1, 1, -1], [-1, 1, -1, 1]])  # left quietens C4 and CP4


def power_network(shape, time_axis, weights=HANDS, last=None):
    """`last` is a built-in operator to end with, or the name of a custom one."""
    model, graph = schema.ModelT(), schema.SubGraphT()
    model.version, model.subgraphs, model.buffers = 3, [graph], [schema.BufferT()]
    model.operatorCodes, graph.tensors, graph.operators = [], [], []

    def tensor(shape, values=None):
        made = schema.TensorT()
        made.shape, made.name = list(shape), f"t{len(graph.tensors)}"
        if values is not None:
            made.type = schema.TensorType.INT32 if values.dtype == np.int32 else made.type
            made.buffer = len(model.buffers)
            model.buffers.append(schema.BufferT())
            model.buffers[-1].data = np.frombuffer(values.tobytes(), np.uint8)
        graph.tensors.append(made)
        return len(graph.tensors) - 1

    def apply(kind, inputs, shape, options=None):
        code, operator = schema.OperatorCodeT(), schema.OperatorT()
        if isinstance(kind, str):
            code.customCode, kind = kind, OPERATOR.CUSTOM
        code.builtinCode = code.deprecatedBuiltinCode = kind
        operator.opcodeIndex, operator.inputs = len(model.operatorCodes), inputs
        operator.outputs = [tensor(shape)]
        if options:
            operator.builtinOptions = options
            operator.builtinOptionsType = getattr(
                schema.BuiltinOptions, type(options).__name__[:-1]
            )
        model.operatorCodes.append(code)
        graph.operators.append(operator)
        return operator.outputs[0]

    graph.inputs = [tensor(shape)]
    reduced, out = np.delete(shape, time_axis).tolist(), (1, len(weights))
    squares = apply(OPERATOR.MUL, graph.inputs * 2, shape, schema.MulOptionsT())
    axis = tensor([1], np.array([time_axis], np.int32))
    power = apply(OPERATOR.MEAN, [squares, axis], reduced, schema.ReducerOptionsT())
    inputs = [
        apply(OPERATOR.LOG, [power], reduced),
        tensor(weights.shape, weights.astype("<f4")),
        -1,
    ]
    answer = apply(OPERATOR.FULLY_CONNECTED, inputs, out, schema.FullyConnectedOptionsT())
    if last is not None:
        softmax = schema.SoftmaxOptionsT()
        softmax.beta = 1.0
        answer = apply(last, [answer], out, softmax if last == OPERATOR.SOFTMAX else None)
    graph.outputs = [answer]
    builder = flatbuffers.Builder()
    builder.Finish(model.Pack(builder), file_identifier=b"TFL3")
    return bytes(builder.Output())
