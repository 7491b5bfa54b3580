"""Either f is the mean of the f_i and PyTorch's loss on the whole set, or the true cause is named."""

from functools import partial

import numpy as np
import pytest

from solvers import SVRG, TorchSum, minimize

torch = pytest.importorskip("torch", reason="PyTorch is an optional extra")
nn, functional = torch.nn, torch.nn.functional
cross_entropy, mse_loss = functional.cross_entropy, functional.mse_loss

N = 60
RNG = np.random.default_rng(0)
INPUTS, AMOUNTS = torch.tensor(RNG.standard_normal((N, 4))), torch.tensor(RNG.standard_normal(N))
TOKENS = torch.tensor(RNG.integers(9, size=(N, 2)))
WEIGHTS = torch.tensor([1.0, 2.0, 19.0], dtype=torch.float64)


def labels(rare=2, n=N):
    """Two common classes, and one sample with the rare label."""
    return (torch.arange(n) % 2).index_fill(0, torch.tensor(17), rare)


@pytest.fixture(autouse=True)
def seeded():
    torch.manual_seed(0)


class Apply(nn.Module):
    """A layer from a function of (layer, input), with these attributes."""

    def __init__(self, function, buffer=None, **attributes):
        super().__init__()
        self.function = function
        self.register_buffer("memory", buffer)
        for name, value in attributes.items():
            setattr(self, name, value)

    def forward(self, x):
        return self.function(self, x)


def around(*middle):
    return nn.Sequential(nn.Linear(4, 4), *middle, nn.Linear(4, 3))


def case(module=None, loss=cross_entropy, inputs=INPUTS, targets=None):
    return (module or around()).double(), loss, inputs, labels() if targets is None else targets


def used_twice():
    layer = nn.Linear(4, 4)
    return case(around(layer, nn.Tanh(), layer))


def tied(tie):
    module = around(nn.Tanh(), nn.Linear(4, 4)).double()
    module[2].weight = tie(module[0].weight)
    return case(module)


def viewed():
    first = nn.Linear(4, 4).double()
    return case(around(first, Apply(lambda layer, x: x @ layer.view, view=first.weight.t())))


def penalised_in_the_loss():
    module = around()
    return case(module, lambda z, y: cross_entropy(z, y) + module[0].weight.square().sum())


def padded_sequences():
    targets = (TOKENS % 3).masked_fill(TOKENS > 6, -100)
    module = nn.Sequential(nn.Embedding(9, 3), nn.Linear(3, 3))
    return case(module, lambda z, y: cross_entropy(z.flatten(0, 1), y.flatten()), TOKENS, targets)


def embedded(**options):
    return case(nn.Sequential(nn.Embedding(9, 2, **options), nn.Flatten(), nn.Linear(4, 3)), inputs=TOKENS)


def normalised_by_instance():
    norm = nn.InstanceNorm1d(1, affine=True, track_running_stats=True)
    return case(around(nn.Unflatten(1, (1, 4)), norm, nn.Flatten()))


def remembers(layer, x):
    layer.last = x
    return x


def drifts(layer, x):
    layer.calls += 1
    return x + layer.calls


def averages(layer, x):
    layer.memory = 0.9 * layer.memory + 0.1 * x.detach().mean()
    return x - layer.memory


def recurrent(**options):
    return around(Apply(lambda layer, x: layer.rnn(x[:, None])[0][:, 0], rnn=nn.LSTM(4, 4, 2, **options)))


def weighted_by_hand(z, y):
    weights = torch.where(y == 2, 19, 1)
    return (weights * cross_entropy(z, y, reduction="none")).sum() / weights.sum()


def at_zero():
    module = nn.Linear(4, 3)
    for parameter in module.parameters():
        nn.init.zeros_(parameter)
    return module


def of_a_root():
    rate = nn.Parameter(torch.full((4,), 1e-3))
    return case(around(Apply(lambda layer, x: x * layer.rate.sqrt(), rate=rate)))


ACCEPTED = {
    "a layer used twice": used_twice,
    "tied weights": lambda: tied(lambda weight: weight),
    "a view of a weight": viewed,
    "a loss that reads a weight": penalised_in_the_loss,
    "an unused parameter": lambda: case(around(Apply(lambda _, x: x, spare=nn.Linear(1, 1)))),
    "class weights": lambda: case(loss=nn.CrossEntropyLoss(WEIGHTS)),
    "a weight of zero": lambda: case(loss=partial(cross_entropy, weight=WEIGHTS - 1)),
    "weights and smoothing": lambda: case(loss=nn.CrossEntropyLoss(WEIGHTS, label_smoothing=0.1)),
    "weights in a lambda": lambda: case(loss=lambda z, y: functional.nll_loss(z.log_softmax(1), y, WEIGHTS)),
    "two weightings": lambda: case(loss=lambda z, y: cross_entropy(z, y, WEIGHTS) + cross_entropy(2 * z, y)),
    "weighted probabilities": lambda: case(
        None, nn.CrossEntropyLoss(WEIGHTS), INPUTS, INPUTS[:, :3].softmax(1)
    ),
    "an ignored class": lambda: case(loss=nn.CrossEntropyLoss(WEIGHTS, ignore_index=2)),
    "a target of -100": lambda: case(targets=labels(-100)),
    "rows left out": lambda: case(loss=lambda z, y: cross_entropy(z[y < 2], y[y < 2])),
    "a column made a row": lambda: case(nn.Linear(4, 1), lambda z, y: mse_loss(z[:, 0], y), INPUTS, AMOUNTS),
    "padded sequences": padded_sequences,
    "a sparse embedding": lambda: embedded(sparse=True),
    "instance norm": normalised_by_instance,
    "spectral norm, fixed": lambda: case(
        around(nn.utils.parametrizations.spectral_norm(nn.Linear(4, 4))).eval()
    ),
    "weight norm": lambda: case(around(nn.utils.parametrizations.weight_norm(nn.Linear(4, 4)))),
    "batch norm, fixed": lambda: case(around(nn.BatchNorm1d(4)).eval()),
    "an LSTM": lambda: case(recurrent(batch_first=True)),
    "a layer that keeps its input": lambda: case(around(Apply(remembers))),
    "a buffer of NaN": lambda: case(around(Apply(lambda _, x: x, torch.tensor(torch.nan)))),
    "a parameter with a domain": of_a_root,
}

REFUSED = {
    r"Layer '1.parametrizations.weight.0' \(_SpectralNorm\) changes its '_u'.*module.eval": lambda: case(
        around(nn.utils.parametrizations.spectral_norm(nn.Linear(4, 4)))
    ),
    "changes its 'weight_u'": lambda: case(around(nn.utils.spectral_norm(nn.Linear(4, 4)))),
    "changes its 'memory'.*take that update out": lambda: case(
        around(Apply(averages, torch.zeros(()))).eval()
    ),
    "leave out max_norm": lambda: embedded(max_norm=1.0),
    "two losses.*remembers earlier calls": lambda: case(around(Apply(drifts, calls=0))),
    "two losses.*module.eval": lambda: case(recurrent(batch_first=True, dropout=0.5)),
    "two losses.*random": lambda: case(around(nn.RReLU())),
    "draws random numbers": lambda: case(around(Apply(lambda _, x: functional.dropout(x, 1e-12)))),
    "'0.weight' shares its memory": lambda: tied(lambda weight: nn.Parameter(weight.t())),
    "module mixes.*batch_first": lambda: case(recurrent()),
    "module mixes.*dim=0": lambda: case(around(nn.Softmax(dim=0))),
    "the loss sums": lambda: case(loss=nn.CrossEntropyLoss(WEIGHTS, reduction="sum")),
    "divides by something other": lambda: case(at_zero(), weighted_by_hand),
    "the loss compares samples": lambda: case(loss=lambda z, y: cross_entropy(z, y).sqrt()),
    "sample 17 alone is not finite": lambda: case(loss=lambda z, y: z[y < 2].square().mean()),
    "with the parameters": lambda: case(loss=lambda z, y: cross_entropy(z, z.argmax(1), WEIGHTS)),
    "Every target is ignored": lambda: case(targets=torch.full((N,), -100)),
    "no gradient": lambda: case(loss=lambda z, y: (z.argmax(1) != y).double().mean()),
    r"\(8, 1\) are broadcast against targets of shape \(8,\)": lambda: case(
        nn.Linear(4, 1), mse_loss, targets=AMOUNTS
    ),
    r"loss fails on outputs of shape \(60, 3\).*targets of shape \(60,\)": lambda: case(
        loss=mse_loss, targets=AMOUNTS
    ),
    "loss fails.*Target 3 is out of bounds": lambda: case(targets=labels(3)),
    r"module fails on inputs of shape \(60, 4\)": lambda: case(nn.Linear(5, 3)),
}


def state(module):
    """Which objects the module holds, and the bytes of its tensors."""
    tensors = module.state_dict(keep_vars=True)
    attributes = [{name: id(value) for name, value in vars(layer).items()} for layer in module.modules()]
    return attributes, {name: (id(t), t.detach().numpy().tobytes(), t.grad) for name, t in tensors.items()}


@pytest.mark.parametrize("rows_at_once", [7, 1024])
@pytest.mark.parametrize("name", ACCEPTED)
def test_f_is_the_mean_of_its_components_and_the_loss_of_pytorch(name, rows_at_once):
    module, loss, inputs, targets = ACCEPTED[name]()
    before = state(module)
    problem = TorchSum(module, loss, inputs, targets, rows_at_once=rows_at_once)
    x = 1.3 * problem.start()
    value, gradient = problem.oracle(x, np.arange(N))
    values, gradients = zip(*(problem.oracle(x, np.array([i])) for i in range(N)), strict=True)
    assert state(module) == before

    problem.load(x)
    whole = loss(module(inputs), targets)
    slopes = torch.autograd.grad(whole, list(module.parameters()), materialize_grads=True)
    expected = torch.cat([slope.to_dense().ravel() for slope in slopes]).numpy()
    np.testing.assert_allclose([value, np.mean(values)], whole.item(), rtol=1e-12)
    np.testing.assert_allclose([gradient, np.mean(gradients, axis=0)], [expected] * 2, rtol=0, atol=1e-11)


@pytest.mark.parametrize("cause", REFUSED)
def test_a_refusal_names_the_cause_and_leaves_the_module(cause):
    module, *rest = REFUSED[cause]()
    before = state(module)
    with pytest.raises(ValueError, match=cause):
        TorchSum(module, *rest)
    assert state(module) == before


def test_one_odd_sample_among_thousands_is_found_in_float32():
    with pytest.raises(ValueError, match="divides by something other"):
        TorchSum(at_zero(), weighted_by_hand, torch.randn(3000, 4), labels(n=3000))


@pytest.mark.parametrize("loss", [mse_loss, lambda z, y: (z - y).abs().mean()])
def test_a_broadcast_is_found_far_from_the_targets(loss):
    with pytest.raises(ValueError, match="are broadcast"):
        TorchSum(nn.Linear(4, 1), loss, INPUTS, AMOUNTS + 1e4)


def test_a_summed_loss_is_refused_even_one_row_at_a_time():
    with pytest.raises(ValueError, match="the loss sums"):
        TorchSum(*case(loss=nn.CrossEntropyLoss(reduction="sum")), rows_at_once=1)


def test_a_lazy_layer_is_named():
    with pytest.raises(ValueError, match="lazy layers"):
        TorchSum(nn.LazyLinear(3), cross_entropy, INPUTS, labels())


def test_going_back_to_training_mode_is_noticed():
    problem = TorchSum(*ACCEPTED["spectral norm, fixed"]())
    problem.module.train()
    with pytest.raises(ValueError, match="changes its '_u'"):
        problem.snapshot(problem.start())


@pytest.mark.parametrize("batch", [1, 10])
def test_every_batch_size_finds_the_minimum_of_the_weighted_loss(batch):
    module, loss, inputs, targets = case(nn.Linear(4, 3), nn.CrossEntropyLoss(WEIGHTS))
    problem = TorchSum(module, loss, inputs, targets, l2=1.0)
    x = minimize(problem, problem.start(), SVRG(0.03 * batch**0.5, 40, batch), 800, record_every=0).x
    problem.load(x)
    slopes = torch.autograd.grad(loss(module(inputs), targets), list(module.parameters()))
    np.testing.assert_allclose(torch.cat([slope.ravel() for slope in slopes]).numpy(), -x, atol=1e-6)
