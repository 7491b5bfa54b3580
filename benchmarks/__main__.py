"""`python -m benchmarks` measures everything on one core and rewrites the tables in docs/performance.md."""

import argparse
import os
import platform
import re
import sys
from importlib import metadata, util
from pathlib import Path

PAGE = Path(__file__).parents[1] / "docs" / "performance.md"
BEGIN, END = "<!-- written by make bench -->", "<!-- end of what make bench writes -->"
PARTS = "network", "linear", "scale"
PEERS = "jax", "torch", "cyanure", "copt"


def use_one_core() -> None:
    """The libraries size their thread pools when first imported, so this must come before them."""
    for library in ("OMP", "OPENBLAS", "MKL", "NUMBA"):
        os.environ[f"{library}_NUM_THREADS"] = "1"
    os.environ.update(VECLIB_MAXIMUM_THREADS="1", JAX_PLATFORMS="cpu")
    os.environ["XLA_FLAGS"] = "--xla_cpu_multi_thread_eigen=false"
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})


def processor() -> str:
    from llvmlite import binding

    cpus = Path("/proc/cpuinfo")
    model = re.search(r"model name\s*: (.*)", cpus.read_text()) if cpus.exists() else None
    return f"{model[1] if model else platform.machine()} ({binding.get_host_cpu_name()})"


def machine() -> str:
    versions = (f"{name} {metadata.version(name)}" for name in ("numpy", "numba", *PEERS, "scikit-learn"))
    return f"Measured on {processor()}, with Python {platform.python_version()}, {', '.join(versions)}."


def report(parts: list[str]) -> str:
    """Markdown tables, printed row by row as they are measured."""
    from benchmarks import harness, linear, network, scale

    tables = {
        "network": ("The network", harness.SPEED_HEADER, harness.speed_rows(network.comparisons())),
        "linear": ("Linear models", harness.SPEED_HEADER, harness.speed_rows(linear.comparisons())),
        "scale": ("Scaling and memory", scale.HEADER, scale.rows()),
    }
    lines, verdicts = [], []

    def say(text: str) -> None:
        print(text, flush=True)
        lines.append(text)

    for title, header, rows in (tables[part] for part in parts):
        say(f"### {title}\n\n{harness.line(header)}\n{harness.line(['---'] * len(header))}")
        for row in rows:
            say(str(row))
            verdicts.append(row.met)
        say("")
    met, missed = verdicts.count(True), verdicts.count(False)
    say(f"{met} of {met + missed} targets are met. {machine()}")
    return "\n".join(lines)


def with_tables(page: str, tables: str) -> str:
    before, _, rest = page.partition(BEGIN)
    _, found, after = rest.partition(END)
    if not found:
        raise ValueError(f"{PAGE.name} must have the lines {BEGIN} and {END}: put them back.")
    return f"{before}{BEGIN}\n\n{tables}\n\n{END}{after}"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="print this table, and leave the page as it is")
    only = parser.parse_args().only
    if missing := [name for name in PEERS if util.find_spec(name) is None]:
        sys.exit(
            f"The peers {', '.join(missing)} are missing: run `make bench`, or install the extra `bench`."
        )
    use_one_core()
    tables = report([only] if only else list(PARTS))
    if not only:
        PAGE.write_text(with_tables(PAGE.read_text("utf-8"), tables), "utf-8")


if __name__ == "__main__":
    main()
