"""STORM (Cutkosky and Orabona, 2019), with a fixed step and a fixed weight a for the new gradient."""


def start(run, x):
    return x, run.gradient(x)


def step(run, x, v, *, eta, a, b=1):
    y, i = x - eta * v, run.sample(b)
    return y, run.gradient(y, i) + (1 - a) * (v - run.gradient(x, i))
