"""A step must be a function of its arguments. This finds the usual ways in which a file makes it more."""

import dis
from collections.abc import Iterator
from numbers import Number
from types import CodeType, FunctionType, ModuleType
from typing import Any

_PURE_MODULES = {"math", "fractions", "numpy"}


def impurities(
    function: FunctionType, seen: frozenset[FunctionType] = frozenset()
) -> Iterator[tuple[int, str]]:
    """Each line at which the function, or one that it calls, could remember or draw something; and how."""
    if function in seen:
        return
    seen |= {function}

    def of_value(line: int, name: str, value: Any) -> Iterator[tuple[int, str]]:
        if isinstance(value, tuple | frozenset):
            for item in value:
                yield from of_value(line, name, item)
        elif isinstance(value, FunctionType) and value.__globals__ is function.__globals__:
            yield from impurities(value, seen)
        elif not _is_constant(value):
            yield line, f"`{name}` may change between steps"

    code = function.__code__
    cells = {
        name: cell.cell_contents
        for name, cell in zip(code.co_freevars, function.__closure__ or (), strict=True)
    }
    defaults = zip(
        code.co_varnames[: code.co_argcount][::-1], (function.__defaults__ or ())[::-1], strict=False
    )
    for name, value in (cells | dict(defaults) | (function.__kwdefaults__ or {})).items():
        yield from of_value(code.co_firstlineno, name, value)
    for step in _instructions(code):
        line, name = (step.positions and step.positions.lineno) or code.co_firstlineno, step.argval
        if step.opname in ("STORE_GLOBAL", "STORE_ATTR") or (step.opname == "STORE_DEREF" and name in cells):
            yield line, f"`{name}` is kept outside the state"
        elif step.opname == "IMPORT_NAME" and not _is_pure(name):
            yield line, f"`{name}` may change between steps"
        elif step.opname in ("LOAD_ATTR", "LOAD_METHOD", "IMPORT_FROM") and name == "random":
            yield line, "`random` is not run.sample or run.coin"
        elif step.opname == "LOAD_GLOBAL" and name != "__operate__" and name in function.__globals__:
            yield from of_value(line, name, function.__globals__[name])


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


def _is_constant(value: Any) -> bool:
    if isinstance(value, ModuleType):
        return _is_pure(value.__name__)
    if callable(value):
        return _is_pure(getattr(value, "__module__", None) or type(value).__module__)
    return value is None or isinstance(value, Number | str | range)


def _is_pure(module: str) -> bool:
    return module.partition(".")[0] in _PURE_MODULES and "random" not in module
