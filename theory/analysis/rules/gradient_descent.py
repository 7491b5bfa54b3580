"""Gradient descent."""


def start(run, x):
    return (x,)


def step(run, x, *, eta):
    return (x - eta * run.gradient(x),)
