"""One step of the streaming encoder as an ONNX graph, which ONNX Runtime runs with weights of 8 bits.

The graph is built from a model's own arrays, so no file can choose what runs.
"""

import os
import threading
from collections.abc import Callable, Sequence
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from dinword.core.arrays import Floats, Ints
from dinword.encoder.projection import Embeddings, Projection, logistic
from dinword.encoder.whisper import HEADS, Block, LayerNorm, Linear, Whisper

OPSETS, IR_VERSION = {"": 20, "com.microsoft": 1}, 9
ONE, TINY, ZERO_CODE = np.float32(1), np.float32(1e-12), np.uint8(128)
PROBE_SIZE = 64

Blocks = Sequence[Floats]
# From the (mel frame, 3 × band) taps, the (frame,) centres among them, and each block's (head, frame, past + frame)
# biases and (2, head, past, depth) keys and values: the embeddings, and those keys and values with these frames'.
Runner = Callable[[Floats, Ints, Blocks, Blocks], tuple[Embeddings, list[Floats]]]

_runners: WeakKeyDictionary[Whisper, Runner] = WeakKeyDictionary()
_making = threading.Lock()


def runner_of(whisper: Whisper, projection: Projection) -> Runner:
    """It is made once, and streams in any thread can share it."""
    with _making:
        if whisper not in _runners:
            _runners[whisper] = _runner(_model(whisper, projection))
        return _runners[whisper]


class Graph:
    """Each operator gives the name of its output. An array among its inputs becomes a constant."""

    def __init__(self) -> None:
        import onnx  # late: only `hybrid` needs it

        self._onnx, self._model = (
            onnx,
            onnx.helper.make_model(
                onnx.GraphProto(name="encoder"),
                opset_imports=[onnx.helper.make_opsetid(*each) for each in OPSETS.items()],
                ir_version=IR_VERSION,
            ),
        )

    def __call__(self, operator: str, *inputs: Any, **attributes: Any) -> str:
        graph, names = self._model.graph, [each if isinstance(each, str) else self._constant(each) for each in inputs]
        graph.node.append(self._onnx.helper.make_node(operator, names, [f"x{len(graph.node)}"], **attributes))
        return str(graph.node[-1].output[0])

    def input(self, name: str, kind: type, axes: int) -> str:
        helper = self._onnx.helper
        element = helper.np_dtype_to_tensor_dtype(np.dtype(kind))
        self._model.graph.input.append(helper.make_tensor_value_info(name, element, [None] * axes))
        return name

    def serialised(self, outputs: Sequence[str]) -> bytes:
        self._model.graph.output.extend(map(self._onnx.helper.make_empty_tensor_value_info, outputs))
        return bytes(self._model.SerializeToString())

    def _constant(self, values: Any) -> str:
        constants = self._model.graph.initializer
        constants.append(self._onnx.numpy_helper.from_array(np.asarray(values), f"c{len(constants)}"))
        return str(constants[-1].name)


def _model(whisper: Whisper, projection: Projection) -> bytes:
    op, (first, second) = Graph(), whisper.convolutions
    taps, centres = op.input("taps", np.float32, 2), op.input("centres", np.int64, 1)
    x = op("Pad", op("Gelu", _exact(op, taps, first)), [1, 0, 1, 0])
    x = op("Flatten", op("Gather", x, op("Add", op("Unsqueeze", centres, [1]), [0, 1, 2])))  # the second's taps
    x, states, present = op("Add", op("Gelu", _quantised(op, x, second)), whisper.positions), [], []
    biases = [op.input(f"biases{n}", np.float32, 3) for n in range(len(whisper.blocks))]
    for number, block in enumerate(whisper.blocks):
        x, keys_and_values = _block(op, x, block, biases[number], op.input(f"past{number}", np.float32, 4))
        states.append(op("LayerNormalization", x, np.ones_like(whisper.positions[0])))
        present.append(keys_and_values)
    x = op("Concat", *states[-2:], axis=1)
    return op.serialised([_quantised(op, x, projection.vectors), _exact(op, x, projection.detectors), *present])


def _block(op: Graph, x: str, block: Block, bias: str, past: str) -> tuple[str, str]:
    depth = len(block.attention_norm.weight) // HEADS
    heads = _quantised(op, _normalised(op, x, block.attention_norm), block.query_key_value)
    heads = op("Transpose", op("Reshape", heads, [-1, 3, HEADS, depth]), perm=[1, 2, 0, 3])
    present = op("Concat", past, op("Slice", heads, [1], [3]), axis=2)
    query, key, value = op("Gather", heads, 0), op("Gather", present, 0), op("Gather", present, 1)
    logits = op("FusedMatMul", query, key, alpha=depth**-0.5, transB=1, domain="com.microsoft")
    mixed = op("MatMul", op("Softmax", op("Add", logits, bias)), value)
    x = op("Add", x, _quantised(op, op("Flatten", op("Transpose", mixed, perm=[1, 0, 2])), block.attention_out))
    hidden = op("Gelu", _quantised(op, _normalised(op, x, block.mlp_norm), block.mlp_in))
    return op("Add", x, _quantised(op, hidden, block.mlp_out)), present


def _normalised(op: Graph, x: str, norm: LayerNorm) -> str:
    return op("LayerNormalization", x, norm.weight, norm.bias)


def _exact(op: Graph, x: str, layer: Linear) -> str:
    return op("Gemm", x, layer.weight, layer.bias)


def _quantised(op: Graph, x: str, layer: Linear) -> str:
    """Each frame's inputs get a scale of their own, so the frames that are encoded beside it make no difference."""
    scales = np.abs(layer.weight).max(axis=0) / 127 + TINY
    steps = op("Add", op("Mul", op("ReduceMax", op("Abs", x), [1]), np.float32(1 / 127)), TINY)
    codes = op("QuantizeLinear", op("Div", x, steps), ONE, ZERO_CODE), np.round(layer.weight / scales).astype(np.int8)
    products = op("MatMulIntegerToFloat", *codes, ONE, scales, ZERO_CODE, domain="com.microsoft")
    return op("Add", op("Mul", products, steps), layer.bias)


def _runner(model: bytes) -> Runner:
    session = _session(model, careful=_sums_overflow())
    names = [each.name for each in session.get_inputs()]

    def run(taps: Floats, centres: Ints, biases: Blocks, past: Blocks) -> tuple[Embeddings, list[Floats]]:
        inputs = taps.astype(np.float32), centres, *map(np.ascontiguousarray, (*biases, *past))
        vectors, log_odds, *present = session.run(None, dict(zip(names, inputs, strict=True)))
        return Embeddings(vectors, *logistic(log_odds).T), present

    return run


def _sums_overflow() -> bool:
    """Whether the quickest kernel here adds products in 16 bits, as on x86 without VNNI. The careful one is slower."""
    op, ones = Graph(), np.ones((PROBE_SIZE, PROBE_SIZE), np.float32)
    model = op.serialised([_quantised(op, op.input("x", np.float32, 2), Linear(ones, 0 * ones[0]))])
    return not np.allclose(_session(model, careful=False).run(None, {"x": ones})[0], PROBE_SIZE, rtol=1e-3)


def _session(model: bytes, *, careful: bool) -> Any:
    os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.add_session_config_entry("session.x64quantprecision", str(int(careful)))
    options.log_severity_level = 3  # errors
    return onnxruntime.InferenceSession(model, options, providers=["CPUExecutionProvider"])
