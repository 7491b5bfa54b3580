"""pyproject.toml declares what the product imports and nothing else, and the lock agrees with it."""

import re
import runpy
import sys
import tomllib
from importlib.metadata import packages_distributions

import nbformat
import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from test_import_rules import ROOT, imported

PACKAGES = ("theory", "solvers", "svrg_workbench")
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
REQUIRED = [*map(Requirement, PROJECT["dependencies"])]
OPTIONAL = [
    Requirement(line)
    for extra in ("dask", "excel", "parquet", "torch")
    for line in PROJECT["optional-dependencies"][extra]
]
LOCKED = [*map(Requirement, (ROOT / "requirements.lock").read_text(encoding="utf-8").splitlines())]
# A reader's engine is imported by name, and one package is there for a file.
USED_BY_NAME = re.compile(r'(?:engine\(path, |distribution\()"(\w+)')


def names(requirements):
    """With the extras, since dask[distributed] installs a package of that name."""
    return [{canonicalize_name(name) for name in (each.name, *each.extras)} for each in requirements]


def used():
    """The distributions that the packages and the notebooks use."""
    sources = [path.read_text("utf-8") for package in PACKAGES for path in (ROOT / package).rglob("*.py")]
    for path in (ROOT / "notebooks").glob("*.ipynb"):
        sources += [cell.source for cell in nbformat.read(path, 4).cells if cell.cell_type == "code"]
    modules = set().union(*(imported(source) | set(USED_BY_NAME.findall(source)) for source in sources))
    owners = packages_distributions()
    return {
        canonicalize_name(owners.get(module, [module])[0])
        for module in modules - sys.stdlib_module_names - set(PACKAGES)
    }


def test_what_is_used_is_declared_and_nothing_else():
    declared, found = names(REQUIRED + OPTIONAL), used()
    assert found - set().union(*declared) == set()
    assert [each for each in declared if not each & found] == []


def test_ci_tries_a_floor_of_every_dependency():
    pins = runpy.run_path(str(ROOT / ".ci" / "floors.py"))["pins"]()
    assert {Requirement(pin).name for pin in pins} == {each.name for each in REQUIRED + OPTIONAL} - {"torch"}


@pytest.mark.parametrize(
    ("system", "machine"),
    [("linux", "x86_64"), ("darwin", "arm64"), ("darwin", "x86_64"), ("win32", "AMD64")],
)
def test_the_lock_pins_one_allowed_version_on_each_platform(system, machine):
    def applying(requirements):
        platform = {"sys_platform": system, "platform_machine": machine}
        return [each for each in requirements if not each.marker or each.marker.evaluate(platform)]

    locked = applying(LOCKED)
    for requirement in applying(REQUIRED + OPTIONAL):
        [[pin]] = [each.specifier for each in locked if each.name == requirement.name]
        assert pin.version in requirement.specifier, requirement
