"""SAGA (Defazio, Bach and Lacoste-Julien, 2014): a table keeps each component's latest gradient."""


def start(run, x):
    return x, run.table(x)


def step(run, x, table, *, eta, b=1):
    i = run.sample(b)
    correction = table.mean() - table[i]
    table.refresh(x, i)
    return x - eta * (table[i] + correction), table
