import json
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
from toy_runs import describe_worker, draw

import solvers
from svrg_workbench.experiment.sweeps import store as store_module
from svrg_workbench.experiment.sweeps.store import Store, code_digest

RUN = {"task": {"step": 0.05, "seed": 1}, "data": "digits", "code": "solver"}
RECORD = {"result": {"loss": [2.3, 0.35]}, "cpu_seconds": 1.5}


def test_a_store_written_in_format_1_opens():
    assert Store(Path(__file__).parents[1] / "store-format-1").load(RUN) == RECORD


def test_the_environment_names_the_folder():
    Store().save(RUN, RECORD)
    assert Store(Path(os.environ["SVRG_CACHE"])).load(dict(reversed(RUN.items()))) == RECORD


@pytest.mark.parametrize(
    "damage",
    [
        lambda text: b"",
        lambda text: text[:-20],
        lambda text: b"\xff\xfe" + text,
        lambda text: bytes(len(text)),
        lambda text: b"[]",
        lambda text: b"{}",
        lambda text: text.replace(b"0.35", b"0.36"),
        lambda text: text.replace(b'"format": 1', b'"format": 2'),
    ],
)
def test_a_damaged_entry_is_not_believed(damage):
    store = Store()
    store.save(RUN, RECORD)
    store.path(RUN).write_bytes(damage(store.path(RUN).read_bytes()))
    assert store.load(RUN) is None


def test_an_entry_under_another_runs_name_is_not_believed():
    store, other = Store(), {**RUN, "data": "letters"}
    store.save(RUN, RECORD)
    store.path(RUN).rename(store.path(other))
    assert store.load(other) is None


def test_a_reader_never_sees_half_an_entry():
    store, record = Store(), {"result": list(range(20_000))}
    store.save(RUN, record)
    with ThreadPoolExecutor(2) as pool:
        writes = [pool.submit(store.save, RUN, record) for _ in range(20)]
        while not all(write.done() for write in writes):
            assert json.loads(store.path(RUN).read_bytes())["record"] == record
    assert [write.exception() for write in writes] == [None] * 20
    assert list(store.folder.iterdir()) == [store.path(RUN)]


def test_an_edit_anywhere_in_solvers_changes_the_key(tmp_path, monkeypatch):
    copy = shutil.copytree(Path(solvers.__file__).parent, tmp_path / "solvers")
    monkeypatch.setattr(solvers, "__file__", str(copy / "__init__.py"))

    def key():
        monkeypatch.setattr(store_module, "_SOLVERS", store_module._solver_sources())
        return code_digest.__wrapped__(draw)

    before = key()
    (copy / "notes.txt").write_text("not code")
    assert key() == before
    with (copy / "compiled" / "network.py").open("a") as kernel:
        kernel.write("edited = True\n")
    assert key() != before


def test_two_functions_of_one_module_have_different_keys():
    assert code_digest(draw) != code_digest(describe_worker)
