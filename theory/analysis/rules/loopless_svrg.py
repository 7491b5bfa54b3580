"""Loopless SVRG (Kovalev, Horváth and Richtárik, 2020): a coin moves the snapshot w."""


def start(run, x):
    return x, x, run.gradient(x)


def step(run, x, w, g, *, eta, p, b=1):
    i = run.sample(b)
    v = run.gradient(x, i) - run.gradient(w, i) + g
    if run.coin(p):
        w, g = x, run.gradient(x)
    return x - eta * v, w, g
