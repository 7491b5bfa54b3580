"""The named sets, on made files: the catalogue's checksums are replaced by those of the files made here."""

import errno
import gzip
import hashlib
import io
import pickle
import struct
import tarfile
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from solvers.data import idx, load
from solvers.data.catalog import CATALOG
from solvers.data.download import fetch
from solvers.data.named import MissingData, find

RNG = np.random.default_rng(0)
DIGITS = RNG.integers(0, 256, (12, 28, 28), np.uint8)
PHOTOS = RNG.integers(0, 256, (12, 3, 32, 32), np.uint8)
LARGE = RNG.integers(0, 256, (12, 3, 96, 96), np.uint8)
LABELS = (np.arange(12) % 10).astype(np.uint8)


def idx_bytes(array):
    return struct.pack(f">I{array.ndim}I", 2048 + array.ndim, *array.shape) + array.tobytes()


def npz_bytes(**arrays):
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def tar_bytes(folder, files):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode="w:gz", compresslevel=1) as tar:
        for name, content in files.items():
            member = tarfile.TarInfo(f"{folder}/{name}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return buffer.getvalue()


IDX = dict(zip(idx.FILES, map(idx_bytes, (DIGITS[:10], LABELS[:10], DIGITS[10:], LABELS[10:])), strict=True))
NPZ = {
    "mnist.npz": npz_bytes(x_train=DIGITS[:10], y_train=LABELS[:10], x_test=DIGITS[10:], y_test=LABELS[10:])
}
BATCHES = dict(
    zip([*(f"data_batch_{k}" for k in range(1, 6)), "test_batch"], np.arange(12).reshape(6, 2), strict=True)
)
BINARY = {
    f"{name}.bin": np.column_stack([LABELS[rows], PHOTOS[rows].reshape(2, -1)]).tobytes()
    for name, rows in BATCHES.items()
}
PICKLES = {
    name: pickle.dumps({"data": PHOTOS[rows].reshape(2, -1), "labels": LABELS[rows].tolist()})
    for name, rows in BATCHES.items()
}
STL = {
    "train_X.bin": b"".join(plane.tobytes("F") for image in LARGE[:10] for plane in image),
    "train_y.bin": (LABELS[:10] + 1).tobytes(),
    "test_X.bin": b"".join(plane.tobytes("F") for image in LARGE[10:] for plane in image),
    "test_y.bin": (LABELS[10:] + 1).tobytes(),
}
PUBLISHED = {
    **{f"{name}.gz": gzip.compress(content) for name, content in IDX.items()},
    "cifar-10-binary.tar.gz": tar_bytes("cifar-10-batches-bin", BINARY),
    "cifar-10-python.tar.gz": tar_bytes("cifar-10-batches-py", PICKLES),
    "stl10_binary.tar.gz": tar_bytes("stl10_binary", {"unlabeled_X.bin": b"unused", **STL}),
}
IMAGES = {"mnist": DIGITS, "cifar-10": PHOTOS, "stl-10": LARGE}
ARCHIVE, PARTIAL = PUBLISHED["stl10_binary.tar.gz"], "stl10_binary.tar.gz.partial"
PIECE = 1 << 17
ASKED = []  # The first byte that each request wanted.


def checksum(content):
    return "sha256:" + hashlib.sha256(content).hexdigest()


def write(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def files_in(folder):
    return sorted(path.name for path in folder.rglob("*") if path.is_file())


@pytest.fixture(scope="module")
def server():
    """Mirrors on loopback. The first part of the path says how each behaves."""

    class Mirror(BaseHTTPRequestHandler):
        def do_GET(self):
            _, kind, name = self.path.split("/")
            start = int(self.headers.get("Range", "bytes=0-")[len("bytes=") : -1])
            ASKED.append(start)
            whole = {"page": b"<html>Moved</html>", "other": PUBLISHED[name][:-1]}.get(kind, PUBLISHED[name])
            start *= kind not in ("page", "no-ranges")
            status = 404 if kind == "dead" else 416 if start >= len(whole) else 206 if start else 200
            content = whole[start:] * (status < 400)
            self.send_response(status)
            if kind == "encoded":
                self.send_header("Content-Encoding", "gzip")
            if kind != "endless":
                self.send_header("Content-Length", str(len(content)))
            self.end_headers()
            # "flaky" drops every connection; "stuck" never gets past one place.
            sent = {"cut": 0, "flaky": PIECE, "stuck": max(0, PIECE - start)}.get(kind)
            with suppress(ConnectionError):
                self.wfile.write(content[:sent])
                while kind == "endless":
                    self.wfile.write(content)

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Mirror) as httpd:
        threading.Thread(target=httpd.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{httpd.server_port}"
        httpd.shutdown()


@pytest.fixture
def publish(monkeypatch, server):
    """Make the made files the published ones, on the given mirrors."""
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("SVRG_MIRROR", raising=False)
    ASKED.clear()
    made = IDX | NPZ | BINARY | PICKLES | STL

    def layout(real):
        return replace(real, checksums={name: checksum(made[name]) for name in real.checksums})

    def on(*kinds):
        for name in IMAGES:
            real, mirrors = CATALOG[name], tuple(f"{server}/{kind}/" for kind in kinds)
            sources = tuple(
                replace(
                    one,
                    checksum=checksum(PUBLISHED[one.file]),
                    layout=layout(one.layout),
                    mirrors=one.mirrors and mirrors,
                    size=len(PUBLISHED[one.file]),
                    unpacked=one.unpacked and sum(len(made[file]) for file in one.layout.checksums),
                )
                for one in real.sources
            )
            entry = replace(real, layouts=tuple(map(layout, real.layouts)), sources=sources)
            monkeypatch.setitem(CATALOG, name, entry)

    return on


def assert_is_made_set(data, name):
    assert (data.name, data.named, data.n) == (name, True, 10)
    assert data.train.features.dtype == np.float32
    features = np.vstack([data.train.features, data.test.features])
    np.testing.assert_array_equal(features, IMAGES[name].reshape(12, -1) / np.float32(255))
    np.testing.assert_array_equal(np.concatenate([data.train.labels, data.test.labels]), LABELS)


def test_mnist_5k_is_a_fixed_stratified_split_of_all_the_digits():
    data, table = load("mnist-5k"), np.loadtxt(find("mnist-5k") / "mnist_5k.csv.gz", np.uint8, delimiter=",")
    pixels, labels = table[:, :-1], table[:, -1]
    assert np.bincount(data.train.labels).tolist() == [400] * 10
    assert np.bincount(data.test.labels).tolist() == [100] * 10
    threes = np.vstack([split.features[split.labels == 3] for split in (data.train, data.test)])
    np.testing.assert_allclose(threes, pixels[labels == 3] / 255, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "place", "files"),
    [
        ("mnist", "MNIST/raw", IDX),
        ("mnist", "mnist", {f"{name}.gz": PUBLISHED[f"{name}.gz"] for name in IDX}),
        ("mnist", ".", {name.replace("-idx", ".idx"): content for name, content in IDX.items()}),
        ("mnist", ".", {f"{name}/{name.replace('-idx', '.idx')}": content for name, content in IDX.items()}),
        ("mnist", ".", {f"{name}/{name}": content for name, content in IDX.items()}),
        ("mnist", ".", NPZ),
        ("cifar-10", "cifar-10-batches-bin", BINARY),
        ("cifar-10", "cifar-10-batches-py", PICKLES),
        ("stl-10", "stl10_binary", STL),
    ],
)
def test_every_layout_gives_the_same_images(publish, tmp_path, name, place, files):
    publish("dead")
    assert find(name, tmp_path) is None
    folder = write(tmp_path / place, files)
    assert find(name, tmp_path) == fetch(name, tmp_path) == folder
    assert_is_made_set(load(name, folder=tmp_path), name)
    assert_is_made_set(load(folder), name)


def test_the_usual_places_are_searched_when_no_folder_is_named(publish, tmp_path, monkeypatch):
    publish("dead")
    monkeypatch.delenv("SVRG_DATA")
    monkeypatch.chdir(tmp_path)
    for variable in ("HOME", "XDG_DATA_HOME", "KERAS_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / variable))
    write(tmp_path / "KERAS_HOME/datasets", NPZ)
    write(tmp_path / "data/cifar-10-batches-py", PICKLES)
    assert_is_made_set(load("mnist"), "mnist")
    assert_is_made_set(load("cifar-10"), "cifar-10")


@pytest.mark.slow
def test_stl_10_at_full_size_needs_little_more_memory_than_its_result(tmp_path, monkeypatch):
    checksums = {}
    for part, count in (("train", 5000), ("test", 8000)):
        with (tmp_path / f"{part}_X.bin").open("wb") as file:  # Black, but for the last image.
            file.seek((count - 1) * LARGE[0].size)
            file.write(STL["train_X.bin"][: LARGE[0].size])
        (tmp_path / f"{part}_y.bin").write_bytes(bytes(range(1, 11)) * (count // 10))
        for name in (f"{part}_X.bin", f"{part}_y.bin"):
            with (tmp_path / name).open("rb") as file:
                checksums[name] = "sha256:" + hashlib.file_digest(file, "sha256").hexdigest()
    entry = CATALOG["stl-10"]
    monkeypatch.setitem(
        CATALOG, "stl-10", replace(entry, layouts=(replace(entry.layouts[0], checksums=checksums),))
    )
    tracemalloc.start()
    data = load("stl-10", folder=tmp_path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (data.train.features.shape, data.test.features.shape) == ((5000, 27648), (8000, 27648))
    assert peak < 1.3 * (data.train.features.nbytes + data.test.features.nbytes)
    np.testing.assert_array_equal(data.test.features[-1], LARGE[0].ravel() / np.float32(255))
    assert (data.train.labels.min(), data.train.labels.max()) == (0, 9)


def test_a_missing_set_names_the_command_and_what_is_lacking(tmp_path):
    with pytest.raises(MissingData, match=r"not found.*`svrg data stl-10`"):
        load("stl-10", folder=tmp_path)
    write(tmp_path / "stl10_binary", {name: STL[name] for name in ("train_y.bin", "test_y.bin")})
    with pytest.raises(MissingData, match=r"lacks train_X.bin, test_X.bin"):
        load("stl-10", folder=tmp_path)


def test_other_idx_data_is_never_called_mnist(tmp_path):
    folder = write(tmp_path / "mnist", IDX)
    with pytest.raises(ValueError, match="train-images-idx3-ubyte does not match"):
        load("mnist", folder=tmp_path)
    own = load(folder, regression=False)
    assert (own.name, own.named, own.n, len(own.test.labels)) == ("mnist (own IDX data)", False, 10, 2)
    assert "MNIST" not in " ".join(own.notes)


def test_idx_files_may_share_a_prefix_and_lack_a_test_set(tmp_path):
    data = load(write(tmp_path, {f"emnist-{name}": IDX[name] for name in idx.FILES[:2]}))
    assert (data.n, data.d, data.test) == (10, 784, None)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (IDX[idx.FILES[0]][:-1], "it is cut"),
        (IDX[idx.FILES[0]] + b"x", "only a part"),
        (PUBLISHED[idx.FILES[0] + ".gz"][:-9], "cut short or corrupt"),
        (b"<html>", "not an IDX file"),
        (struct.pack(">4I", 2051, 2**32 - 1, 999, 999), "GiB"),
        (idx_bytes(DIGITS), "12 images but .* 10 labels"),
    ],
    ids=range(6),
)
def test_a_bad_idx_file_is_named(tmp_path, content, message):
    with pytest.raises(ValueError, match=f"train-images-idx3-ubyte.*{message}"):
        load(write(tmp_path, IDX | {idx.FILES[0]: content}))


def test_a_compressed_batch_is_not_taken_for_the_batch(publish, tmp_path):
    publish("dead")
    write(tmp_path, BINARY | {"test_batch.bin": gzip.compress(BINARY["test_batch.bin"])})
    with pytest.raises(ValueError, match=r"test_batch\.bin does not match"):
        load("cifar-10", folder=tmp_path)


def test_a_pickle_with_the_wrong_checksum_is_not_loaded(publish, tmp_path, monkeypatch):
    publish("dead")
    monkeypatch.setattr(pickle, "load", lambda *_, **__: pytest.fail("unpickled"))
    write(tmp_path, PICKLES | {"test_batch": PICKLES["data_batch_1"]})
    for source in ("cifar-10", tmp_path):
        with pytest.raises(ValueError, match="test_batch does not match"):
            load(source, folder=tmp_path)


@pytest.mark.parametrize("name", IMAGES)
def test_a_download_passes_over_bad_mirrors_and_shows_progress(publish, tmp_path, capsys, name):
    publish("dead", "page", "cut", "good")
    fetch(name, tmp_path)
    assert_is_made_set(load(name, folder=tmp_path), name)
    assert len(files_in(tmp_path)) == len(CATALOG[name].layouts[0].checksums)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("kind", "cause"),
    [
        ("dead", "404"),
        ("cut", "broke off"),
        *((kind, "wrong checksum") for kind in ("page", "other", "endless")),
    ],
)
def test_a_failed_download_is_named_and_leaves_nothing(publish, tmp_path, kind, cause):
    publish(kind)
    with pytest.raises(MissingData, match=f"stl10_binary.tar.gz could not be downloaded.*{cause}"):
        fetch("stl-10", tmp_path)
    assert list(tmp_path.iterdir()) == []


def assert_stl_10_alone(folder):
    assert_is_made_set(load("stl-10", folder=folder), "stl-10")
    assert files_in(folder) == sorted(STL)


def test_a_dropped_connection_is_taken_up_where_it_broke(publish, tmp_path):
    publish("flaky")
    fetch("stl-10", tmp_path)
    assert list(range(0, len(ARCHIVE), PIECE)) == ASKED
    assert_stl_10_alone(tmp_path)


def test_a_broken_download_outlasts_bad_mirrors_and_the_next_command_continues_it(publish, tmp_path):
    publish("stuck", "page", "dead")
    with pytest.raises(MissingData, match=f"broke off.*continue from the 131kB in .*{PARTIAL}"):
        fetch("stl-10", tmp_path)
    assert (files_in(tmp_path), find("stl-10", tmp_path)) == ([PARTIAL], None)
    publish("good")
    ASKED.clear()
    fetch("stl-10", tmp_path)
    assert ASKED == [PIECE]
    assert_stl_10_alone(tmp_path)


@pytest.mark.parametrize(
    ("kind", "kept", "asked"),
    [
        ("no-ranges", ARCHIVE[:100], [100]),
        ("encoded", ARCHIVE[:100], [100]),
        ("good", bytes(100), [100, 0]),
        ("good", ARCHIVE + b"more", [0]),
        ("dead", ARCHIVE, []),
    ],
    ids=["a mirror without ranges", "gzip called an encoding", "damaged", "too long", "complete"],
)
def test_whatever_was_kept_the_download_ends_right(publish, tmp_path, kind, kept, asked):
    publish(kind)
    fetch("stl-10", write(tmp_path, {PARTIAL: kept}))
    assert asked == ASKED
    assert_stl_10_alone(tmp_path)


def test_two_commands_at_once_download_once(publish, tmp_path):
    publish("good")
    with ThreadPoolExecutor() as pool:
        assert set(pool.map(fetch, ["stl-10"] * 2, [tmp_path] * 2)) == {tmp_path / "stl10_binary"}
    assert ASKED == [0]
    assert_stl_10_alone(tmp_path)


@pytest.mark.parametrize(
    ("there", "to_download"),
    [({}, len(ARCHIVE)), ({PARTIAL: ARCHIVE[:-9]}, 9), ({"stl10_binary.tar.gz": ARCHIVE}, 0)],
)
def test_the_free_disk_is_checked_before_any_request(
    publish, svrg, tmp_path, monkeypatch, there, to_download
):
    publish("good")
    disk = SimpleNamespace(free=to_download + sum(map(len, STL.values())) - 1)
    monkeypatch.setattr("solvers.data.download.disk_usage", lambda folder: disk)
    refused = svrg("data", "stl-10", "--data", write(tmp_path, there))
    assert (refused.status, ASKED, files_in(tmp_path)) == (2, [], list(there))
    assert f"of free disk in {tmp_path}" in refused.err
    disk.free += 1
    assert svrg("data", "stl-10", "--data", tmp_path).status == 0


def test_an_interrupted_unpacking_keeps_the_download_and_nothing_else(publish, tmp_path, monkeypatch):
    def fill_the_disk(source, target, size):
        target.write(source.read(10))
        raise OSError(errno.ENOSPC, "No space left on device")

    publish("good")
    monkeypatch.setattr("solvers.data.download.copyfileobj", fill_the_disk)
    with pytest.raises(OSError, match=r"No space.*`svrg data stl-10` will continue"):
        fetch("stl-10", tmp_path)
    assert list(tmp_path.iterdir()) == [tmp_path / PARTIAL]
    assert (tmp_path / PARTIAL).read_bytes() == ARCHIVE


def test_unpacking_stops_at_the_last_file_that_is_needed(publish, tmp_path, monkeypatch):
    # Reading on would meet the cut.
    cut = tar_bytes("stl10_binary", STL | {"unlabeled_X.bin": LARGE.tobytes()})[:-PIECE]
    monkeypatch.setitem(PUBLISHED, "stl10_binary.tar.gz", cut)
    publish("good")
    fetch("stl-10", tmp_path)
    assert_stl_10_alone(tmp_path)


def test_an_archive_at_hand_is_checked_and_unpacked_without_a_download(publish, tmp_path):
    publish("dead")
    name = "cifar-10-python.tar.gz"
    with pytest.raises(ValueError, match=f"{name} does not match"):
        fetch("cifar-10", write(tmp_path, {name: PUBLISHED[name][:-5]}))
    fetch("cifar-10", write(tmp_path, {name: PUBLISHED[name]}))
    assert_is_made_set(load("cifar-10", folder=tmp_path), "cifar-10")


def test_a_users_file_is_never_overwritten(publish, tmp_path):
    publish("good")
    folder = write(tmp_path / "mnist", IDX | {idx.FILES[3]: b"mine"})
    with pytest.raises(ValueError, match="t10k-labels-idx1-ubyte does not match"):
        fetch("mnist", tmp_path)
    assert (folder / idx.FILES[3]).read_bytes() == b"mine"
    (folder / idx.FILES[3]).unlink()
    assert fetch("mnist", tmp_path) == folder


def test_offline_refuses_a_mirror_that_is_not_on_its_list(publish, tmp_path, monkeypatch):
    publish("good")
    monkeypatch.setattr("solvers.data.download._LOOPBACK", ())
    with pytest.raises(MissingData, match="SVRG_OFFLINE"):
        fetch("mnist", tmp_path)


def test_the_command_lists_without_downloading_and_fetches_by_name(
    publish, svrg, server, tmp_path, monkeypatch
):
    def statuses():
        done = svrg("data", "--data", tmp_path, "--json")
        return done.status, [one["status"] for one in done.json["datasets"]]

    publish("dead")
    monkeypatch.setenv("SVRG_MIRROR", f"{server}/good")
    assert statuses() == (0, ["verified", "missing", "missing", "missing"])
    wrong = svrg("data", "stl-10", "cifar", "--data", tmp_path)
    assert (wrong.status, files_in(tmp_path)) == (2, [])
    assert "mnist-5k, mnist, cifar-10, stl-10" in wrong.err
    assert svrg("data", "stl-10", "mnist", "--data", tmp_path).status == 0
    (tmp_path / "stl10_binary/test_y.bin").write_bytes(b"")
    assert statuses() == (2, ["verified", "verified", "missing", "damaged"])
