import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest
from scipy import sparse

from solvers import SGD, SVRG, Network, check_gradient, minimize
from solvers.compiled import network as bridge
from solvers.compiled import output_layer, processor
from solvers.compiled.first_layer import PANELS, panel_length
from solvers.problems.network import ACTIVATIONS


def samples(n=47, inputs=23, classes=3, dtype=np.float32):
    random = np.random.default_rng(0)
    features = random.random((n, inputs)) * (random.random((n, inputs)) < 0.4)
    features[1] = 0
    return features.astype(np.float32).astype(dtype), np.arange(n) % classes


def distance(a, b):
    return np.linalg.norm(a - b)


def assert_same_iterates(features, labels, method, iterations=42, **settings):
    """The compiled path against the plain one in float64, relative to how far that moved."""
    dense = features.toarray() if sparse.issparse(features) else features
    compiled, plain = Network(features, labels, **settings), Network(dense.astype(float), labels, **settings)
    x0 = compiled.start(1)
    indices = np.random.default_rng(2).integers(len(labels), size=(iterations, method.batch))
    ours, theirs = (
        minimize(p, x0, method, iterations=iterations, samples=indices) for p in (compiled, plain)
    )
    assert (ours.x.dtype, theirs.x.dtype, theirs.diverged) == (np.float32, np.float64, False)
    assert distance(ours.x, theirs.x) < 3e-5 * distance(theirs.x, x0)
    assert distance(ours.output, theirs.output) < 3e-5 * distance(theirs.x, x0)
    assert ours.trace["loss"][-1] == pytest.approx(theirs.trace["loss"][-1], rel=1e-5)


def methods(batch, step=0.05):
    return SGD(step, batch, decay=0.3), SVRG(step * np.linspace(1, 0.5, 21), 21, batch)


@pytest.mark.parametrize("activation", ACTIVATIONS)
def test_gradients_match_finite_differences(activation):
    settings = {"hidden": 7, "activation": activation, "l2": 0.1}
    plain, compiled = Network(*samples(dtype=float), **settings), Network(*samples(), **settings)
    x = np.random.default_rng(0).normal(size=plain.d).astype(np.float32)
    assert check_gradient(plain, x) < 1e-6
    exact, ours = plain.snapshot(x.astype(float)), compiled.snapshot(x)
    assert ours.value == pytest.approx(exact.value, rel=1e-6)
    assert distance(ours.gradient, exact.gradient) < 1e-6 * np.linalg.norm(exact.gradient)


@pytest.mark.parametrize("activation", ACTIVATIONS)
@pytest.mark.parametrize("method", methods(10))
def test_compiled_iterates_for_each_activation(activation, method):
    assert_same_iterates(*samples(n=130, classes=10), method, activation=activation, l2=0.01)


# Inputs, hidden units, classes and batch.
AWKWARD = [
    (1, 1, 2, 1),
    (9, 16, 11, 3),
    (319, 15, 3, 10),
    (320, 32, 20, 11),
    (645, 37, 2, 70),
    (90, 100, 10, 10),
]


@pytest.mark.parametrize("panel", PANELS)
@pytest.mark.parametrize("wide", [False, True])
@pytest.mark.parametrize(("inputs", "hidden", "classes", "batch"), AWKWARD)
def test_compiled_iterates_for_awkward_shapes(monkeypatch, panel, wide, inputs, hidden, classes, batch):
    monkeypatch.setattr(bridge, "MOSTLY_ZERO", 0)
    monkeypatch.setattr("solvers.compiled.first_layer.panel_length", lambda width: panel)
    if wide:
        monkeypatch.setattr(bridge, "CACHE_BYTES", 0)
    for method in methods(batch):
        assert_same_iterates(*samples(inputs=inputs, classes=classes), method, hidden=hidden, l2=0.02)


# The package reads the registers as it is imported, so their module is put in place before it.
WITH_REGISTERS = """
import sys
from importlib import util

name, file, kind = "solvers.compiled.processor", *sys.argv[1:]
processor = sys.modules[name] = util.module_from_spec(spec := util.spec_from_file_location(name, file))
spec.loader.exec_module(processor)
processor.REGISTERS = getattr(processor, kind)

from solvers.compiled import tiles
from test_network import AWKWARD, assert_same_iterates, methods, samples

for inputs, hidden, classes, batch in AWKWARD:
    for method in methods(batch):
        assert_same_iterates(*samples(inputs=inputs, classes=classes), method, hidden=hidden, l2=0.02)
print(tiles.TALL, tiles.WIDE)
"""
TILES = {"AVX512": "10 32", "AVX2": "5 16", "SSE": "5 8", "NEON": "10 8"}


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind for kind in TILES if getattr(processor, kind) != processor.REGISTERS])
def test_compiled_iterates_with_the_tiles_of_other_processors(tmp_path, kind):
    """LLVM splits or joins the vectors to fit this processor."""
    printed = subprocess.check_output(
        [sys.executable, "-c", WITH_REGISTERS, processor.__file__, kind],
        cwd=Path(__file__).parent,
        env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
        text=True,
    )
    assert printed.strip() == TILES[kind]


@pytest.mark.parametrize(
    ("kind", "kilobytes", "length"),
    [("AVX2", 32, 80), ("AVX2", 512, 80), ("AVX2", 1280, 160), ("AVX512", 1024, 320), ("NEON", 16384, 320)],
)
def test_panels_follow_the_cache(monkeypatch, tmp_path, kind, kilobytes, length):
    monkeypatch.setattr(processor, "REGISTERS", getattr(processor, kind))
    for level, size in (1, 48), (2, kilobytes):
        (folder := tmp_path / f"index{level}").mkdir()
        (folder / "level").write_text(f"{level}\n")
        (folder / "size").write_text(f"{size}K\n")
    monkeypatch.setattr(processor, "CACHE_BYTES", processor.second_level_cache(tmp_path))
    assert panel_length(112) == length


def test_an_unknown_cache_has_a_common_size(tmp_path):
    (tmp_path / "index0").mkdir()
    assert processor.second_level_cache(tmp_path) == processor.second_level_cache(tmp_path / "none") == 2**19


@pytest.mark.parametrize("hidden", [8, 47, 100, 130])
@pytest.mark.parametrize("method", methods(10))
def test_mostly_zero_features_are_skipped_and_give_the_same_iterates(monkeypatch, hidden, method):
    monkeypatch.setattr(bridge, "_ENTRIES_AT_A_TIME", 200)
    features, labels = samples(inputs=60)
    assert not Network(features, labels)._compiled.is_sparse
    features[features < 0.8] = 0
    features[::2] *= -1
    assert Network(features, labels)._compiled.is_sparse
    assert_same_iterates(features, labels, method, hidden=hidden, l2=0.02)


@pytest.mark.parametrize("l2", [0.0, 9.0, 20.0], ids=["none", "rescaled", "decays to zero"])
@pytest.mark.parametrize("method", methods(4))
def test_compiled_iterates_under_any_decay(monkeypatch, l2, method):
    monkeypatch.setattr(bridge, "CACHE_BYTES", 0)
    assert_same_iterates(*samples(), method, hidden=8, l2=l2)


@pytest.mark.parametrize("method", [*methods(4), SVRG(0.05, 21, 4, weights="average")])
def test_sparse_features_give_the_dense_iterates(method):
    features, labels = samples()
    assert_same_iterates(sparse.coo_matrix(features), labels, method, hidden=8, l2=0.02)


def test_sparse_features_stay_sparse_on_the_plain_path():
    features, labels = samples(dtype=float)
    dense, thin = Network(features, labels), Network(sparse.csr_matrix(features), labels)
    x, y = dense.start(0), dense.start(1)
    assert sparse.issparse(thin.features)
    np.testing.assert_allclose(thin.snapshot(x).gradient, dense.snapshot(x).gradient, atol=1e-14)
    assert thin.variances(x, y) == pytest.approx(dense.variances(x, y))
    assert thin.estimate_smoothness(x, samples=3) == pytest.approx(dense.estimate_smoothness(x, samples=3))


def test_a_read_only_memory_map_is_used_in_place(tmp_path):
    features, labels = samples()
    np.save(tmp_path / "features.npy", features)
    mapped = np.load(tmp_path / "features.npy", mmap_mode="r")
    network = Network(mapped, labels)
    assert np.shares_memory(network.features, mapped)
    assert np.shares_memory(network._compiled.features, mapped)
    assert_same_iterates(mapped, labels, SGD(0.05, 10))


def test_the_trace_does_not_change_the_iterates():
    network = Network(*samples(), hidden=8)
    runs = (
        minimize(network, network.start(), SVRG(0.05, 20, 3), iterations=40, record_every=k) for k in (0, 7)
    )
    np.testing.assert_array_equal(*(run.x for run in runs))


@numba.njit
def activate(activation, z, values, slopes):
    output_layer.activate(activation, z, values, slopes)


@pytest.mark.parametrize("activation", ACTIVATIONS)
def test_vectorised_activations(activation):
    z = np.r_[np.linspace(-40, 40, 20001), -1e30, 1e30, np.nan].astype(np.float32)
    values, slopes = np.empty_like(z), np.empty_like(z)
    activate(output_layer.ACTIVATIONS.index(activation), z, values, slopes)
    exact = ACTIVATIONS[activation](z[:-1].astype(float))
    np.testing.assert_allclose([values[:-1], slopes[:-1]], exact, rtol=4e-7, atol=1e-7)
    assert np.isnan(values[-1])


def test_a_diverging_run_is_noticed():
    network = Network(*samples(), activation="relu", l2=0.0)
    assert minimize(network, network.start(), SGD(1e12, 10), passes=20).diverged


@pytest.mark.parametrize("gap", [1.0, 1e-3])
def test_variances_equal_those_of_the_enumerated_directions(monkeypatch, gap):
    monkeypatch.setattr("solvers.problems.network.CHUNK", 500)
    network = Network(*samples(dtype=float), hidden=5, l2=0.3)
    x = network.start(0)
    snapshot = x + gap * network.start(1)
    here, there = network.gradients(x), network.gradients(snapshot)
    expected = (here - there).var(axis=0).sum() / 4, here.var(axis=0).sum() / 4
    assert network.variances(x, snapshot, batch=4) == pytest.approx(expected, rel=1e-9)


def test_estimated_smoothness_is_the_largest_curvature_of_a_component():
    network = Network(*samples(n=6, inputs=4, dtype=float), hidden=3, l2=0.05)
    x = network.start(0)
    columns = [(network.gradients(x + h) - network.gradients(x - h)) / 2e-5 for h in 1e-5 * np.eye(network.d)]
    largest = np.linalg.norm(np.stack(columns, axis=2), 2, axis=(1, 2)).max()
    assert network.estimate_smoothness(x) == pytest.approx(largest, rel=1e-3)


def test_the_start_is_glorot_uniform_with_zero_biases():
    network = Network(*samples(inputs=200, classes=10))
    for layer, fans in zip(network.layers(network.start(3)), (300, 110), strict=True):
        assert np.abs(layer).max() == pytest.approx(np.sqrt(6 / fans), rel=0.01)
        assert not layer[-1].any()
    assert not np.array_equal(network.start(3), network.start(4))


def test_the_test_error_counts_wrong_labels():
    features, labels = samples(n=10)
    network = Network(features, labels, test=(features, labels))
    always_zero = np.zeros(network.d, np.float32)
    network.layers(always_zero)[1][-1, 0] = 1
    assert network.test_error(always_zero) == network.error(always_zero, features, labels) == 0.6


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"activation": "gelu"}, "activation must be one of sigmoid"),
        ({"labels": [0, 1]}, "labels must have shape"),
        ({"labels": [0, 1, -1]}, "labels must not be negative"),
        ({"labels": [0, 0, 0]}, "classes must be at least 2"),
        ({"classes": 2}, "labels must lie between 0 and 1"),
        ({"features": np.full((3, 3), np.nan)}, "features must be finite"),
        ({"features": sparse.eye(3) * np.inf}, "features must be finite"),
        ({"hidden": 0}, "hidden must be at least 1"),
        ({"l2": -1}, "l2 must be zero or positive"),
        ({"test": (np.eye(2), [0, 1])}, "test features must have 3 columns"),
    ],
)
def test_bad_input_is_refused_by_name(change, message):
    with pytest.raises(ValueError, match=message):
        Network(**{"features": np.eye(3), "labels": [0, 1, 2]} | change)
