import os
import subprocess
import sys
from pathlib import Path
from types import ModuleType

import pytest
from numba.core import caching

from solvers.compiled import jit

KERNEL = """
from solvers.compiled.jit import jit
from helper import FACTOR

@jit
def kernel(x):
    return FACTOR * x
"""


@pytest.fixture
def load(tmp_path, monkeypatch):
    """Import a kernel as a new process would, with a constant from a file that it imports."""

    def load(factor):
        (tmp_path / "helper.py").write_text(f"FACTOR = {factor}")
        (tmp_path / "kernel.py").write_text(KERNEL)
        jit._fingerprint.cache_clear()
        for name in ("helper", "kernel"):
            module = ModuleType(name)
            monkeypatch.setitem(sys.modules, name, module)
            file = tmp_path / f"{name}.py"
            exec(compile(file.read_text(), file, "exec"), vars(module))
        return module.kernel

    return load


def test_code_is_reused_until_a_file_that_it_imports_changes(load):
    assert load(2)(1) == 2
    again = load(2)
    assert (again(1), again.stats.cache_hits.total()) == (2, 1)
    assert load(3)(1) == 3


def test_a_damaged_entry_is_compiled_again(load):
    kernel = load(2)
    kernel(1)
    entries = list(Path(kernel.stats.cache_path).glob("*.nb?"))
    assert entries
    for entry in entries:
        entry.write_bytes(b"cut")
    assert load(2)(1) == 2
    mended = load(2)
    assert (mended(1), mended.stats.cache_hits.total()) == (2, 1)


@pytest.mark.parametrize(
    "failing", [(caching._CacheLocator, "ensure_cache_path"), (caching.IndexDataCacheFile, "save")]
)
def test_an_unwritable_or_full_disk_only_costs_the_cache(load, monkeypatch, failing):
    def refuse(*arguments):
        raise OSError("No space left on device")

    monkeypatch.setattr(*failing, refuse)
    assert load(2)(1) == 2


NETWORK_RUN = """
import numpy as np
from solvers import SVRG, Network, minimize

rng = np.random.default_rng(0)
network = Network(rng.random((600, 784), dtype=np.float32), rng.integers(10, size=600))
print(minimize(network, network.start(0), SVRG(0.1, 60, 10), 120).x.tobytes().hex())
"""


@pytest.mark.slow
def test_fresh_and_cached_loops_agree_to_the_last_bit(tmp_path):
    environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    runs = {subprocess.check_output([sys.executable, "-c", NETWORK_RUN], env=environment) for _ in range(2)}
    assert list(tmp_path.rglob("*.nbc"))
    assert len(runs) == 1
