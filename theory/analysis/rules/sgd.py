"""Stochastic gradient descent with a fixed step."""


def start(run, x):
    return (x,)


def step(run, x, *, eta, b=1):
    return (x - eta * run.gradient(x, run.sample(b)),)
