"""Finding the named sets where users keep them, and proving by checksum that they are what they seem."""

import hashlib
import importlib.util
import os
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal, NamedTuple

import platformdirs

from solvers.data.catalog import Layout, named_set
from solvers.data.dataset import Dataset
from solvers.data.files import chunks, refuse_web_page
from solvers.data.idx import is_idx, locate


class MissingData(FileNotFoundError):
    """A named set is not on this machine. The message gives the command that gets it."""


def fetch_command(name: str) -> str:
    package = named_set(name).package
    return f"pip install {package}" if package else f"svrg data {name}"


def roots(folder: Path | None) -> list[Path]:
    """The folders of data sets to search. Downloads go to the first."""
    if chosen := folder or os.environ.get("SVRG_DATA"):
        return [Path(chosen).expanduser()]
    home = Path.home()
    keras = Path(os.environ.get("KERAS_HOME", home / ".keras"))
    own = platformdirs.user_data_path("svrg-workbench", appauthor=False)
    return [own, Path("data"), Path(), home / "data", home / "datasets", keras / "datasets"]


def matches(content: Iterable[bytes], checksum: str) -> bool:
    algorithm, expected = checksum.split(":")
    digest = hashlib.new(algorithm, usedforsecurity=False)
    for chunk in content:
        digest.update(chunk)
    return digest.hexdigest() == expected


def check_file(path: Path, checksum: str, name: str) -> None:
    if not matches(chunks(path, decompress=is_idx(path.name) or path.suffix == ".gz"), checksum):
        try:
            refuse_web_page(path, next(chunks(path, decompress=False), b""))
        except ValueError as fault:
            raise ValueError(f"{fault} Or move it away and run `{fetch_command(name)}`.") from None
        raise ValueError(
            f"{path} does not match the published checksum of {named_set(name).title}, so it is cut, corrupt "
            f"or other data; move it away and run `{fetch_command(name)}`"
            f"{', or give its folder to run it as your own' * is_idx(path.name)}."
        )


@dataclass(frozen=True)
class Copy:
    """Files that have the names of a set's layout. Only `check` says that they are that set."""

    name: str
    layout: Layout
    folder: Path
    files: tuple[Path, ...]

    def check(self) -> None:
        for path, checksum in zip(self.files, self.layout.checksums.values(), strict=True):
            check_file(path, checksum, self.name)

    def read(self) -> Dataset:
        entry = named_set(self.name)
        note = f"The files match the checksums of {entry.title}; pixels were scaled to [0, 1]."
        return Dataset(self.name, *self.layout.read(self.files), entry.classes, (note,), named=True)


def _places(name: str, folder: Path | None) -> Iterator[tuple[Layout, Path, dict[str, Path | None]]]:
    """Every place where a set may be, with the files that are there."""
    entry = named_set(name)
    searched = roots(folder)
    if entry.package:  # Our build copies its files. Neither package is imported.
        specs = filter(None, map(importlib.util.find_spec, ("svrg_workbench_data", entry.package)))
        searched = [Path(place) for spec in specs for place in spec.submodule_search_locations or ()]
    for root in searched:
        for layout in entry.layouts:
            for place in (root / sub for sub in layout.folders):
                if os.access(place, os.X_OK) and place.is_dir():
                    yield layout, place, {file: locate(place, file) for file in layout.checksums}


def copies(name: str, folder: Path | None = None) -> Iterator[Copy]:
    for layout, place, files in _places(name, folder):
        if all(files.values()):
            yield Copy(name, layout, place, tuple(filter(None, files.values())))


def find(name: str, folder: Path | None = None) -> Path | None:
    """Where a set seems to be, or None. Cheap: it looks at the names of files only."""
    return next((copy.folder for copy in copies(name, folder)), None)


def verified_copy(name: str, folder: Path | None = None) -> Copy:
    """The first copy whose checksums match. Raises `MissingData`, or ValueError naming a damaged file."""
    faults = []
    for copy in copies(name, folder):
        try:
            copy.check()
        except ValueError as fault:
            faults.append(fault)
        else:
            return copy
    raise faults[0] if faults else _missing(name, folder)


class Status(NamedTuple):
    name: str
    status: Literal["verified", "missing", "damaged"]
    folder: str | None = None
    problem: str | None = None


def status(name: str, folder: Path | None = None) -> Status:
    try:
        return Status(name, "verified", str(verified_copy(name, folder).folder))
    except MissingData as error:
        return Status(name, "missing", problem=str(error))
    except ValueError as error:
        return Status(name, "damaged", str(find(name, folder)), str(error))


def _missing(name: str, folder: Path | None) -> MissingData:
    entry = named_set(name)
    cause = f"{entry.title} was not found in {entry.package or ', '.join(map(str, roots(folder)))}"
    for _, place, files in _places(name, folder):
        if any(files.values()):
            absent = ", ".join(file for file, path in files.items() if path is None)
            cause = f"{entry.title} in {place} lacks {absent}"
    return MissingData(f"{cause}; run `{fetch_command(name)}` to get it.")
