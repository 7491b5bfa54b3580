"""The harness's verdicts, on a made clock. Nothing here is timed."""

import numpy as np
import pytest

from benchmarks import harness
from benchmarks.__main__ import PAGE, with_tables
from benchmarks.harness import Comparison, Peer, speed_rows


@pytest.fixture
def taking(monkeypatch):
    """taking(*seconds) is work whose calls take these times in turn, the last one from then on."""
    elapsed = []
    monkeypatch.setattr(harness.time, "process_time", lambda: sum(elapsed))

    def make(*seconds, ends_at=1.0):
        remaining = iter(seconds)

        def work():
            elapsed.append(next(remaining, seconds[-1]))
            return np.array([ends_at])

        return work

    return make


def test_ratios_leave_out_the_first_call_and_are_held_to_their_targets(taking):
    peers = [
        Peer("slow", taking(0.1, 9, 8, 9), target=3),
        Peer("near", taking(2.4), target=1.5),
        Peer("limit", taking(1), target=1 / 1.7),
        Peer("beside", taking(2)),
    ]
    again = Comparison("more", taking(1), [Peer("slow", taking(1))])
    rows = list(speed_rows([Comparison("work", taking(60, 3, 2), peers), again]))
    assert [(*row.cells[-2:], row.met) for row in rows] == [
        ("4.00x faster", "3x", True),
        ("1.20x faster", "1.5x", False),
        ("2.00x slower", "within 1.7x", False),
        ("1.00x faster", "", None),
        ("1.00x faster", "", None),
    ]
    assert str(rows[1]).endswith("| **not met** |")


@pytest.mark.parametrize("ends_at", [1.01, np.nan])
def test_a_peer_that_computes_something_else_stops_the_run(taking, ends_at):
    comparison = Comparison("work", taking(1), [Peer("other", taking(1, ends_at=ends_at), tolerance=1e-3)])
    with pytest.raises(RuntimeError, match="iterate of other"):
        list(speed_rows([comparison]))


def test_only_the_tables_for_one_kind_of_processor_are_rewritten():
    page = PAGE.read_text("utf-8")
    other = with_tables(page, "AVX-512", "OTHER")
    rewritten = with_tables(with_tables(other, "AVX2", "STALE"), "AVX2", "FRESH")
    assert "FRESH" in rewritten and "OTHER" in rewritten and "STALE" not in rewritten
    assert rewritten.splitlines()[0] == page.splitlines()[0] and rewritten.endswith(page[-200:])
    with pytest.raises(ValueError, match="put them back"):
        with_tables("no markers", "AVX2", "FRESH")


def test_a_new_kind_of_processor_gets_tables_of_its_own():
    page = PAGE.read_text("utf-8")
    added = with_tables(with_tables(page, "NEON", "STALE"), "NEON", "FRESH")
    assert added.count("## Measurements with NEON") == 1 and "STALE" not in added
    assert added.replace("FRESH", "").count("\n|") == page.count("\n|")
