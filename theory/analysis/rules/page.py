"""PAGE (Li, Bao, Zhang and Richtárik, 2021): each direction corrects the last, until a coin renews it."""


def start(run, x):
    return x, run.gradient(x)


def step(run, x, v, *, eta, p, b=1):
    y = x - eta * v
    if run.coin(p):
        return y, run.gradient(y)
    i = run.sample(b)
    return y, v + run.gradient(y, i) - run.gradient(x, i)
