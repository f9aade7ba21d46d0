"""The streaming encoder, against its definition in numpy, on a small made-up network."""

import math

import numpy as np
import pytest
from networks import small_encoder

from dinword.encoder import runtime
from dinword.encoder.features import BANDS, LEVEL, levelled
from dinword.encoder.projection import unit_length
from dinword.encoder.streaming import AHEAD_FRAMES, BEHIND_FRAMES
from dinword.encoder.whisper import HEADS, Linear, gelu, standardised, taps

POWER = np.random.default_rng(1).lognormal(0, 2, (701, BANDS)).astype(np.float32)
POWER *= np.exp(4 * np.sin(np.arange(len(POWER), dtype=np.float32) / 37))[:, None]


def by_definition(encoder, power):
    first, second = encoder.whisper.convolutions
    x, outputs = gelu(second(taps(gelu(first(taps(levelled(power), 1))), 2))) + encoder.whisper.positions, []
    for block, distances in zip(encoder.whisper.blocks, encoder.distances, strict=True):
        query, key, value = block.query_key_value(block.attention_norm(x)).reshape(len(x), 3, HEADS, -1).swapaxes(0, 1)
        mixed = np.zeros_like(query)
        for t in range(len(x)):
            near = np.arange(max(t - BEHIND_FRAMES, 0), min(t + AHEAD_FRAMES + 1, len(x)))
            logits = (key[near] * query[t]).sum(axis=2) / math.sqrt(query.shape[2])
            weights = np.exp(logits + distances[:, near - t + BEHIND_FRAMES].T)
            mixed[t] = np.einsum("uh,uhd->hd", weights / weights.sum(axis=0), value[near])
        x = x + block.attention_out(mixed.reshape(len(x), -1))
        outputs.append(x := x + block.mlp_out(gelu(block.mlp_in(block.mlp_norm(x)))))
    return encoder.projection(np.hstack([standardised(output) for output in outputs[-2:]]))


@pytest.fixture
def exact(monkeypatch):
    monkeypatch.setattr(runtime, "_quantised", runtime._exact)
    return small_encoder()


@pytest.mark.parametrize("frames", [1, 2, 27, 701])
def test_the_graph_is_the_definition(exact, frames):
    for found, wanted in zip(exact.embed(POWER[:frames]), by_definition(exact, POWER[:frames]), strict=True):
        np.testing.assert_allclose(found, wanted, atol=0.01)


@pytest.mark.parametrize("longest", [3, 45, 500])
def test_the_pieces_make_no_difference_and_few_frames_are_encoded_again(exact, longest):
    stream, rng, vectors, start = exact.stream(), np.random.default_rng(0), exact.embed(POWER[:0]).vectors, 0
    while start < len(POWER):
        piece = POWER[start:][: rng.integers(longest)]
        new, start = stream.push(piece).vectors, start + len(piece)
        assert len(piece) <= len(new) <= len(piece) + 26
        vectors = np.concatenate([vectors[: start - len(new)], new])
    np.testing.assert_allclose(vectors[::2], exact.embed(POWER).vectors, atol=1e-4)


def test_eight_bits_change_the_directions_little():
    encoder = small_encoder()
    cosines = unit_length(encoder.embed(POWER).vectors) * unit_length(by_definition(encoder, POWER).vectors)
    assert cosines.sum(axis=1).min() > 0.99


def test_a_frame_is_measured_against_the_peak_near_it_which_is_let_go():
    power = np.ones((400, BANDS), np.float32)
    power[100:110] = 100
    below_db = 10 * (np.log10(LEVEL / BANDS) + 4 - 4 * levelled(power)[:, 0])
    assert below_db[[50, 93, 105, 115, 160, 260]] == pytest.approx([0, 0, 0, 20, 20, 0], abs=0.01)
    assert 5 < below_db[200] < 15


def test_the_largest_products_add_up_exactly_with_the_kernel_that_is_chosen():
    """On x86 without VNNI, as under Valgrind, the quick kernel clips them."""
    op, signs = runtime.Graph(), np.sign(np.random.default_rng(0).normal(size=(8, 96))).astype(np.float32)
    model = op.serialised([runtime._quantised(op, op.input("x", np.float32, 2), Linear(signs.T, 0 * signs[:, 0]))])
    [products] = runtime._session(model, careful=runtime._sums_overflow()).run(None, {"x": signs})
    np.testing.assert_allclose(products, signs @ signs.T, atol=0.01)
