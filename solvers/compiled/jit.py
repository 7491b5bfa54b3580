"""Numba's compiler with this package's settings, and a disk cache that is safe to rely on."""

import hashlib
import inspect
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core import caching, types
from numba.extending import intrinsic

from solvers.compiled.vectors import fetch

Function = TypeVar("Function", bound=Callable[..., Any])

OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    # Sums may be reordered to vectorise, but NaN and infinity keep their meaning: divergence must show.
    "fastmath": {"reassoc", "contract", "nsz", "arcp"},
    # Otherwise a fresh loop calls its helper's own code and a cached loop a copy that was optimised again.
    # The two may order a sum differently, and the first run would differ from the second in its last bits.
    "forceinline": True,
}


# For large helpers, which would take long to compile into every caller. Without reordered sums, both copies
# of such a helper round alike. It cannot be called from Python, and it allocates nothing.
HELPER_OPTIONS: dict[str, Any] = {
    "error_model": "numpy",
    "fastmath": {"contract"},
    "no_cpython_wrapper": True,
    "no_cfunc_wrapper": True,
    "_nrt": False,
}


@cache
def _fingerprint(source: Path) -> str:
    """A hash of this file, and of every file beside it that it imports, directly or not."""
    files = [source]
    for file in files:
        statements = re.findall(
            r"^(?:from|import) [^(\n]*(?:\([^)]*\))?", file.read_text("utf-8"), re.MULTILINE
        )
        named = {source.with_name(f"{word}.py") for word in re.findall(r"\w+", " ".join(statements))}
        files.extend(sorted(path for path in named.difference(files) if path.is_file()))
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """Numba's cache, less three faults.

    It misses edits to functions in other files. Two processes that compile different signatures at once can
    write to one file. And a full disk or a damaged entry fails the call.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._stamp = _fingerprint(Path(inspect.getfile(function)))

    def _select(self, signature: Any, codegen: Any) -> None:
        key = hashlib.sha256(repr((signature, codegen.magic_tuple())).encode()).hexdigest()[:12]
        name = f"{self._impl.filename_base}.{key}"
        self._cache_file = caching.IndexDataCacheFile(self._cache_path, name, self._stamp)

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        self._select(sig, target_context.codegen())
        try:
            return super().load_overload(sig, target_context)
        except Exception:
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        self._select(sig, data.codegen)
        with suppress(OSError):
            super().save_overload(sig, data)


def _cached(function: Function, options: dict[str, Any]) -> Function:
    compiled = numba.njit(nogil=True, **options | {"no_cfunc_wrapper": True})(function)
    with suppress(RuntimeError, OSError):
        compiled._cache = _Cache(function)
    return cast(Function, compiled)


def jit(function: Function) -> Function:
    """Compile at the first call, and keep the code on disk if any folder can be written."""
    return _cached(function, OPTIONS)


def helper(function: Function) -> Function:
    """Compile a function for other compiled code to call."""
    return cast(Function, numba.njit(**HELPER_OPTIONS)(function))


def entry(function: Function) -> Function:
    """Compile a `helper` that Python calls, and keep the code as `jit` does."""
    return _cached(function, HELPER_OPTIONS | {"no_cpython_wrapper": False})


def inline(function: Function) -> Function:
    """Compile a helper into each of its callers."""
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))


def _prefetch(context: Any, array: Any, index: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        fetch(builder, builder.gep(data, [arguments[1]]))
        return context.get_dummy_value()

    return types.void(array, types.intp), generate


prefetch: Callable[[Any, Any], None] = intrinsic(_prefetch)
"""prefetch(array, flat index) asks for an entry ahead of its use. Any index is harmless."""
