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
HEADING = "## Measurements with "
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


def hold_to_avx2() -> None:
    """Keep every contender from AVX-512. Like the threads, this is read when a library is imported."""
    os.environ.update(
        NUMBA_CPU_NAME="haswell", NUMBA_CPU_FEATURES="+avx,+avx2,+fma", OPENBLAS_CORETYPE="Haswell"
    )
    os.environ.update(ATEN_CPU_CAPABILITY="avx2", MKL_ENABLE_INSTRUCTIONS="AVX2", ONEDNN_MAX_CPU_ISA="AVX2")
    os.environ["XLA_FLAGS"] += " --xla_cpu_max_isa=AVX2"


def instructions() -> str:
    from solvers.compiled.processor import AVX2, AVX512, NEON, REGISTERS, SSE

    return {AVX512: "AVX-512", AVX2: "AVX2", SSE: "SSE", NEON: "NEON"}[REGISTERS]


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


def with_tables(page: str, kind: str, tables: str) -> str:
    """The page with these tables in place of those for the same kind of processor, or after the others."""
    before, _, rest = page.partition(BEGIN)
    written, found, after = rest.partition(END)
    if not found:
        raise ValueError(f"{PAGE.name} must have the lines {BEGIN} and {END}: put them back.")
    sections = dict(section.strip().split("\n\n", 1) for section in written.split(HEADING)[1:])
    written = "".join(f"{HEADING}{name}\n\n{text}\n\n" for name, text in (sections | {kind: tables}).items())
    return f"{before}{BEGIN}\n\n{written}{END}{after}"


def main() -> None:
    parser = argparse.ArgumentParser("python -m benchmarks", description=__doc__)
    parser.add_argument("--only", choices=PARTS, help="print this table, and leave the page as it is")
    parser.add_argument("--avx2", action="store_true", help="on AVX-512, hold every contender to AVX2")
    options = parser.parse_args()
    if missing := [name for name in PEERS if util.find_spec(name) is None]:
        sys.exit(
            f"The peers {', '.join(missing)} are missing: run `make bench`, or install the extra `bench`."
        )
    use_one_core()
    if options.avx2:
        from llvmlite import binding

        if not binding.get_host_cpu_features().get("avx2"):
            sys.exit("--avx2 needs a processor that has AVX2.")
        hold_to_avx2()
    tables = report([options.only] if options.only else list(PARTS))
    if not options.only:
        kind = "every contender held to AVX2" if options.avx2 else instructions()
        PAGE.write_text(with_tables(PAGE.read_text("utf-8"), kind, tables), "utf-8")


if __name__ == "__main__":
    main()
