"""The methods' names in reports. Their ids are those of plans, and of `svrg run --method`."""

# These have a proved cost under the same id, and the comparison report runs them by default.
LATER_METHODS = ("loopless-svrg", "saga", "sarah", "page")


def short_name(method: str) -> str:
    """A method of the theory, as running text calls it.

    >>> short_name("gd"), short_name("loopless-svrg")
    ('GD', 'loopless SVRG')
    """
    return method.upper().replace("LOOPLESS-", "loopless ")
