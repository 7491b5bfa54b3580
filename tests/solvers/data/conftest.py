import pytest

# Collected for doctests, this file would clash with the others of its name.
collect_ignore = ["conftest.py"]


@pytest.fixture(scope="module")
def save(tmp_path_factory):
    """Write a file. One folder serves a whole module, so that property tests may use it."""
    folder = tmp_path_factory.mktemp("files")

    def write(content, name="data.txt"):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return folder / name

    return write
