import subprocess
import sys

import numpy as np
import pytest

from solvers import SVRG, FiniteSum, Network, TorchSum, check_gradient, minimize

torch = pytest.importorskip("torch", reason="PyTorch is an optional extra")
nn, functional = torch.nn, torch.nn.functional

FEATURES, LABELS = np.random.default_rng(0).random((30, 5)), np.arange(30) % 3


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


def model(*middle):
    return nn.Sequential(nn.Linear(5, 4), *middle, nn.Linear(4, 3))


def classifier(module, loss=functional.cross_entropy, **options):
    return TorchSum(module, loss, FEATURES, LABELS, **options)


def as_network(module):
    return np.concatenate([p.detach().numpy().T.ravel() for p in module.parameters()])


@pytest.mark.parametrize(("dtype", "tolerance"), [(np.float64, 1e-12), (np.float32, 1e-5)])
def test_iterates_equal_those_of_the_built_in_network(dtype, tolerance):
    module = model(nn.Sigmoid()).to(getattr(torch, dtype.__name__))
    adapted = classifier(module, l2=0.01, rows_at_once=7)
    built_in = Network(FEATURES.astype(dtype), LABELS, hidden=4, l2=0.01)
    method, start = SVRG(0.3, epoch_length=10, batch=3), as_network(module)
    ours, theirs = minimize(built_in, start, method, 30), minimize(adapted, adapted.start(), method, 30)
    np.testing.assert_array_equal(as_network(module), start)
    adapted.load(theirs.x)
    np.testing.assert_allclose(as_network(module), ours.x, atol=tolerance)
    np.testing.assert_allclose(theirs.trace["loss"], ours.trace["loss"], rtol=tolerance)


def test_frozen_and_tied_parameters():
    shared = nn.Linear(4, 4)
    module = model(shared, nn.Tanh(), shared).double()
    module[0].requires_grad_(False)
    with torch.no_grad():
        problem = classifier(module)
        assert problem.d == 20 + 15
        assert check_gradient(problem, problem.start()) < 1e-7


@pytest.mark.parametrize("layer", [nn.Dropout(0.5), nn.BatchNorm1d(4)])
def test_dropout_and_batch_normalisation_are_refused_in_training_mode(layer):
    module = model(layer)
    with pytest.raises(ValueError, match=rf"Layer '1' \({type(layer).__name__}\).*module.eval"):
        classifier(module)
    problem = classifier(module.eval())
    module.train()
    with pytest.raises(ValueError, match="no fixed function"):
        problem.snapshot(problem.start())


class HiddenDropout(nn.Module):
    def forward(self, x):
        return functional.dropout(x, 0.5)


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: classifier(model(HiddenDropout())), "gave two losses"),
        (
            lambda: classifier(model(nn.BatchNorm1d(4, track_running_stats=False)).eval()),
            "track_running_stats",
        ),
        (lambda: classifier(model(), nn.CrossEntropyLoss(reduction="sum")), "not the mean"),
        (lambda: classifier(model(), nn.CrossEntropyLoss(reduction="none")), "one number"),
        (lambda: classifier(model().half()), "float32"),
        (lambda: classifier(nn.Tanh()), "trainable parameters"),
        (lambda: classifier(model()).load(np.zeros(3)), "39 parameters"),
        (lambda: TorchSum(model(), nn.MSELoss(), FEATURES, LABELS[1:]), "30 rows, but targets has 29"),
        (lambda: TorchSum(model(), nn.MSELoss(), FEATURES * np.nan, LABELS), "inputs must.*finite"),
    ],
)
def test_what_is_no_finite_sum_is_refused(make, message):
    with pytest.raises(ValueError, match=message):
        make()


def test_importing_the_solvers_does_not_import_torch():
    subprocess.run(
        [sys.executable, "-c", "import sys, solvers; sys.exit('torch' in sys.modules)"], check=True
    )


def test_the_class_of_a_loss_is_not_a_loss():
    with pytest.raises(TypeError, match="loss must be"):
        TorchSum(torch.nn.Linear(1, 1), torch.nn.MSELoss, torch.ones(3, 1), torch.ones(3, 1))


def test_an_oracle_may_return_tensors():
    problem = FiniteSum(1, lambda x, indices: (torch.tensor(1.0), torch.ones(2)))
    assert problem.oracle(np.zeros(2), np.array([0]))[1].tolist() == [1, 1]
