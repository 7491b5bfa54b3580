"""The registers and caches from which the network's loops take their shapes."""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from llvmlite import binding
from numba.core import config


class Registers(NamedTuple):
    number: int
    floats: int


AVX512, AVX2, SSE, NEON = Registers(32, 16), Registers(16, 8), Registers(16, 4), Registers(32, 4)


def registers(triple: str, features: str) -> Registers:
    """The vector registers of an LLVM target.

    >>> registers("x86_64-unknown-linux-gnu", "+avx,+avx2,-avx512f")
    Registers(number=16, floats=8)
    >>> registers("arm64-apple-darwin", "")
    Registers(number=32, floats=4)
    """
    if not triple.startswith("x86"):
        return NEON
    present = features.split(",")
    return AVX512 if "+avx512f" in present else AVX2 if "+avx" in present else SSE


def second_level_cache(caches: Path = Path("/sys/devices/system/cpu/cpu0/cache")) -> int:
    """Its bytes as Linux reports them, or a common size."""
    for cache in sorted(caches.glob("index*")):
        with suppress(OSError, ValueError):
            if int((cache / "level").read_text()) == 2:
                return 1024 * int((cache / "size").read_text().removesuffix("K\n"))
    return 512 * 1024


def _features() -> str:
    """Those that Numba compiles for, which NUMBA_CPU_FEATURES can narrow."""
    if config.CPU_FEATURES is not None:
        return str(config.CPU_FEATURES)
    with suppress(RuntimeError):
        return str(binding.get_host_cpu_features().flatten())
    return ""


REGISTERS = registers(binding.get_process_triple(), _features())
CACHE_BYTES = second_level_cache()
