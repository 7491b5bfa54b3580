"""A file as people save it gives the clean file's numbers; a wrong one gets its file, line and column."""

import bz2
import gzip
import io
import lzma
import re
import sys
import zipfile
from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse

from solvers.data import Dataset, Split, files, load
from solvers.data.scaling import scale_warning, standardised

X = np.array([[1.5, -2, 0], [0.25, 0, 3], [0, 1234.5, 1], [4, 5, 6], [7, 0, 0.5], [0, 8, 9]])
Y = [0, 1, 1, 0, 1, 0]
FRAME = pd.DataFrame(X, columns=["größe", "b", "c"]).assign(label=Y)
CSV = FRAME.to_csv(index=False, lineterminator="\n")
HEADER, BODY = CSV.split("\n", 1)
GERMAN = FRAME.to_csv(index=False, sep=";", decimal=",")


def libsvm(base=1, labels=Y, rows=X):
    lines = (" ".join(f"{j + base}:{v}" for j, v in enumerate(row) if v) for row in rows)
    return "".join(f"{label} {line}\n" for label, line in zip(labels, lines, strict=True))


def relabelled(no, yes):
    return FRAME.assign(label=[yes if y else no for y in Y])


def npz(**arrays):
    np.savez(buffer := io.BytesIO(), **arrays)
    return buffer.getvalue()


def dense(features):
    return features.toarray() if sparse.issparse(features) else features


SAME = {
    "clean": CSV,
    **{code: CSV.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252", "cp850")},
    "mark before a number": BODY.encode("utf-8-sig"),
    "crlf": CSV.replace("\n", "\r\n"),
    "cr": CSV.replace("\n", "\r"),
    "decimal commas": GERMAN,
    "decimal commas, no header": GERMAN.split("\n", 1)[1],
    "decimal commas in quotes": FRAME.to_csv(index=False, decimal=","),
    "thousands": CSV.replace("1234.5", '"1,234.5"'),
    "German thousands": GERMAN.replace("1234,5", "1.234,5"),
    "Excel's hint": "sep=;\n" + GERMAN,
    "tabs": CSV.replace(",", "\t"),
    "spaces": CSV.replace(",", "   "),
    "savetxt": "# " + CSV.replace(",", " "),
    "quotes": FRAME.to_csv(index=False, quoting=1),
    "padding": CSV.replace(",", " ,  "),
    "trailing delimiter": CSV.replace("\n", ",\n"),
    "blank rows": "\n" + CSV.replace("\n", "\n\n,,,\n"),
    "title": "Results, 2024\n\n" + CSV,
    "long title": "Trial 4, north, south, east, west\n# one, two, three, four, five\n" + CSV,
    "padded title": "Results;;;\n;;;\n" + GERMAN,
    "title, no header": "Results\n" + BODY,
    "comments": "# made by hand\n" + CSV + "# the end\n",
    "no header": BODY,
    "pandas index": FRAME.set_axis([9, 3, 5, 1, 0, 2]).to_csv(),
    "pandas index, twice": pd.read_csv(io.StringIO(FRAME.to_csv())).to_csv(),
    "pandas index, no header": FRAME.to_csv(header=False),
    "pandas' own names": FRAME.set_axis(range(4), axis=1).to_csv(),
    "pandas index, shuffled, no header": FRAME.set_axis([4, 3, 5, 1, 0, 2]).to_csv(header=False),
    "pandas index, reset": FRAME.set_axis([9, 3, 5, 1, 0, 2]).reset_index().to_csv(),
    "patients' ids": FRAME.set_axis([842302, 8510426, 85715, 9, 12, 7]).to_csv(index_label="id"),
    "R's row numbers": FRAME.set_axis(range(1, 7)).to_csv(sep=" ", index_label=False),
    "id column": FRAME.set_axis(range(1, 7)).to_csv(index_label="ID"),
    "label first": FRAME[["label", "größe", "b", "c"]].to_csv(index=False).replace("label", "Target"),
    "years as names": "2019,2020,2021,CLASS\n" + BODY,
    **{
        f"labels {no}/{yes}": relabelled(no, yes).to_csv(index=False)
        for no, yes in [(-1, "+1"), (1.0, 2.0), (9, 10), (False, True), ("no", "yes")]
    },
    "labels n/y, no header": relabelled("n", "y").to_csv(index=False, header=False),
    "labels in any case": FRAME.assign(label=["no", "Yes", "yes", "NO", "YES", "no"]).to_csv(index=False),
    "minus sign": CSV.replace("-", "−"),
    "compressed table": gzip.compress(CSV.encode()),
    "libsvm": libsvm(),
    "libsvm from 0": libsvm(base=0),
    "libsvm, comments": "# a, b\n\n" + libsvm().replace("\n", " # 9:9\r\n"),
    "libsvm, words": libsvm(labels=["spam" if y else "ham" for y in Y]),
    "libsvm, unsorted, qid": libsvm().replace("1:1.5 2:-2.0", "qid:4\t2:-2.0 1:1.5"),
    "libsvm, utf-16": libsvm().encode("utf-16"),
    **{f"libsvm, {codec.__name__}": codec.compress(libsvm().encode()) for codec in (gzip, bz2, lzma)},
    "npz": npz(X=np.asfortranarray(X), y=Y),
    "npz, words": npz(features=X.astype(">f4"), labels=np.array([["ab"[y]] for y in Y])),
}


@pytest.mark.parametrize("kind", SAME)
def test_a_messy_file_gives_the_clean_numbers(save, kind):
    data = load(save(SAME[kind]))
    np.testing.assert_array_equal(dense(data.train.features), X)
    assert data.train.labels.tolist() == Y
    assert sparse.issparse(data.train.features) == kind.startswith("libsvm")


WRONG = [
    (CSV.replace("0.25,0.0", "0.25,"), r"line 3, column 2 \('b'\): the cell is empty"),
    (CSV.replace("0.25", "abc"), r"line 3, column 1 \('größe'\): 'abc' is not a number"),
    (CSV.replace("0.25", "NaN"), "line 3, column 1 .*not a finite number"),
    (CSV.replace("0.25", "1e999"), "line 3, column 1 .*too large"),
    (CSV.replace("0.25", "1_0"), "line 3, column 1 .*not a number"),
    (CSV.replace("0.25,", ""), "line 3, column 4 .*ends at column 3 and the header at 4"),
    (CSV.replace("0.25", "0,25"), "line 3, column 5.*one too many"),
    (CSV.replace("3.0,1", "3.0,"), "line 3, column 4 .*empty"),
    (CSV.replace("3.0,1", "3.0,NA"), "line 3, column 4 .*'NA'"),
    (CSV.replace("3.0,1", "3.0,l"), "line 3, column 4 .*'l' where the others are numbers"),
    (CSV.replace("3.0,1", '3.0,"1'), "line 3, column 4 .*quote"),
    (CSV.replace(",1\n", ",0\n"), "line 2, column 4 .*one class only"),
    (CSV.replace("b,c", "y,c"), "column 2 .* or column 4 .*--label"),
    (HEADER + "\ncm,kg,s,-\n" + BODY, "line 2, column 1 .*'cm' is not a number"),
    (HEADER + "\n", "header on line 1 but no samples"),
    (BODY.replace("1.5", "l.5"), "line 1, column 1: 'l.5' is not a number"),
    (BODY.replace("1.5,", ""), "line 1, column 4.*ends at column 3"),
    ("cat,1\n" + "dog,1,2,3,4\ncat,2,3,4,5\n" * 2, "line 1, column 3.*ends at column 2"),
    ("NA,NA,cat\n1,2,dog\n3,4,cat\n", "line 1, column 1.*'NA'"),
    ("0,1,2,3\n" + BODY, "line 1: .*header or a sample"),
    ("400,410,kind\n" + "1,2,a\n3,4,b\n" * 2, "line 1: .*header or a sample"),
    ("a;y\n1.234;0\n5.678;1\n", "line 2, column 1 .*could be 1.234 or 1234"),
    (GERMAN.replace("0,25", "0.25"), "line 3, column 1 .*decimal mark"),
    ("", "no table"),
    (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "not text"),
    (b"\xef\xbb\xbfa,y\n1,\xff\n", "line 2: this is not utf-8"),
    (CSV.encode().replace(b"0.25", b"0.25\xff"), "line 3: this is not utf-8"),
    (gzip.compress(CSV.encode())[:-9], "cut short"),
    (libsvm().replace("3:3.0", "3:nan"), "line 2, column 3: '3:nan'"),
    (libsvm().replace("3:3.0", "3:1e999"), "line 2, column 3 .*too large"),
    (libsvm().replace("3:3.0", "1:3.0"), r"line 2, column 3 \(index 1\).*twice"),
    (libsvm().replace("3:3.0", "-3:3.0"), "line 2, column 3"),
    (libsvm().replace("3:3.0", "99999999999999:1"), "line 2, column 3 .*GiB"),
    (libsvm().replace("1 1:0.25", "1:0.25"), "line 2, column 1.*not a label"),
    (npz(X=np.where(X == 3, np.nan, X), y=Y), r"X\[1, 2\]: nan"),
    (npz(X=X, y=np.array(Y, object)), "no file is unpickled"),
    (npz(X=X, y=Y[1:]), "one label for each of 6 rows"),
    (npz(weights=X), "holds 'weights'"),
    (npz(X=X, y=Y)[:-30], "cut short"),
]


@pytest.mark.parametrize(("content", "message"), WRONG, ids=range(len(WRONG)))
def test_a_wrong_file_gets_its_place_and_cause(save, content, message):
    with pytest.raises(ValueError, match=rf"data\.txt.*{message}"):
        load(save(content))


@pytest.mark.parametrize(
    "end", ["3", "3:", "3:-", "3:.", "3:1e", "3:1e-", "3:" + "1" * 50_000 + "e"], ids=range(7)
)
def test_a_cut_libsvm_line_is_named(save, end):
    with pytest.raises(ValueError, match=r"line 7, column 3: '3.*is not an index and a finite number"):
        load(save(f"{libsvm()}1 1:2 {end}"))


def test_no_pattern_needs_the_possessive_quantifiers_that_python_3_11_2_gets_wrong(capsys):
    modules = [module for name, module in sys.modules.items() if name.startswith("solvers.data")]
    patterns = [
        value for module in modules for value in vars(module).values() if isinstance(value, re.Pattern)
    ]
    for pattern in patterns:
        re.compile(pattern.pattern, pattern.flags | re.DEBUG)
    parsed = capsys.readouterr().out
    assert "MAX_REPEAT" in parsed and "POSSESSIVE" not in parsed and "ATOMIC" not in parsed


def test_the_notes_say_which_label_was_taken_and_how_it_was_mapped(save):
    notes = " ".join(load(save(relabelled("no", "yes").to_csv())).notes)
    assert "column 5 ('label'), by its name" in notes
    assert "'no' is class 0 (3), 'yes' is class 1 (3)" in notes
    assert "Left out column 1" in notes
    assert "Only sample 6 is 'yse'" in load(save("a,y\n" + "1,yes\n" * 5 + "2,yse\n")).notes[-1]


def test_options_settle_what_the_file_leaves_open(save):
    path = save("1;2;3\nAnn;1.234;1\nBob;5.678;0\n".replace("Ann", "表").encode("shift-jis"))
    options = {"header": True, "drop": ["1"], "decimal": ",", "encoding": "shift-jis"}
    assert load(path, **options).train.features.tolist() == [[1234], [5678]]
    assert load(path, label="2", **options).classes == ("1234", "5678")
    with pytest.raises(ValueError, match="no column 'z'; give --label a number from 1 to 3"):
        load(path, label="z", **options)


def test_numbers_are_classes_or_targets(save):
    path = save(CSV)
    assert load(path, label="c").train.labels.tolist() == X[:, 2].tolist()
    with pytest.raises(ValueError, match=r"line 6, column 3 .*0\.5 is not a class"):
        load(path, label="c", regression=False)
    path = save("a,y\n" + "1,5\n2,7\n3,9\n" * 2)
    assert load(path).train.labels.tolist() == [0, 1, 2] * 2
    assert load(path, regression=True).train.labels.tolist() == [5, 7, 9] * 2


@pytest.mark.parametrize(
    ("labels", "classes"), [(range(25, 347, 2), 0), (range(18, 90), 0), (range(100), 100), (range(1, 27), 26)]
)
def test_many_whole_numbers_are_classes_only_if_they_count_from_0_or_1(save, labels, classes):
    path = save("a,y\n" + "".join(f"0.5,{label}\n" for label in labels) * 3)
    assert len(load(path).classes) == classes
    assert len(load(path, regression=False).classes) == len(labels)


def test_an_id_that_repeats_is_a_feature(save):
    assert load(save(FRAME.set_axis([1, 2, 3, 1, 2, 3]).to_csv(index_label="id"))).d == 4


@pytest.mark.parametrize(
    ("name", "remedy"),
    [("a.npy", "savez"), ("a.pkl", "pickle"), ("a.json", "as CSV"), ("train-images-idx3-ubyte.gz", "folder")],
)
def test_another_format_gets_its_own_remedy(save, name, remedy):
    with pytest.raises(ValueError, match=remedy):
        load(save(b"\x93\x00", name))


def test_a_test_file_in_another_format_is_called_that(save):
    paths = [save(CSV, "a.csv"), save(libsvm(), "a.svm"), save(npz(X=X, y=Y), "a.npz")]
    for train, test in permutations(paths, 2):
        with pytest.raises(ValueError, match="different formats"):
            load(train, test=test)


def test_the_index_base_and_the_width_are_decided_once_for_train_and_test(save):
    data = load(save("0 1:1\n1 2:2\n"), test=save("1 0:3 4:4\n", "test.txt"))
    assert data.train.features.toarray().tolist() == [[0, 1, 0, 0, 0], [0, 0, 2, 0, 0]]
    assert (data.test.features.toarray().tolist(), data.test.labels.tolist()) == ([[3, 0, 0, 0, 4]], [1])


def test_a_test_file_is_matched_to_the_training_file(save):
    train = save(FRAME[["label", "größe", "b", "c"]].to_csv())
    for text in (FRAME.iloc[:, ::-1].to_csv(), FRAME.iloc[:, [3, 0, 1, 2]].to_csv(index=False, header=False)):
        test = load(train, test=save(text, "test.csv")).test
        assert (test.features.tolist(), test.labels.tolist()) == (X.tolist(), Y)
    with pytest.raises(ValueError, match=r"test.csv has no label: it lacks 'label'"):
        load(train, test=save(FRAME.drop(columns="label").to_csv(index=False), "test.csv"))
    with pytest.raises(ValueError, match=r"differ in their columns \('b', 'z'\)"):
        load(train, test=save(CSV.replace(",b,", ",z,"), "test.csv"))
    with pytest.raises(ValueError, match=r"test\.csv, line 3, .*'2' is not among the training labels"):
        load(train, test=save(CSV.replace(",1\n", ",2\n"), "test.csv"))


def test_the_digest_follows_the_numbers_and_not_the_file(save):
    clean = load(save(CSV)).digest
    assert load(save(GERMAN)).digest == load(save(SAME["npz"])).digest == clean
    assert load(save(CSV.replace("0.25", "0.26"))).digest != clean


@pytest.mark.parametrize("codec", [gzip, bz2, lzma])
def test_an_archive_that_expands_without_end_is_refused(save, monkeypatch, codec):
    monkeypatch.setattr(files, "FREE_EXPANSION", files.CHUNK)
    with pytest.raises(ValueError, match="expands to more than 200 times"):
        load(save(codec.compress(b"0" * files.CHUNK) * 1000))


def test_an_npz_header_that_promises_too_much_is_refused(save):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        for name in ("X.npy", "y.npy"):
            with archive.open(name, "w") as member:
                header = {"descr": "<f8", "fortran_order": False, "shape": (10**9, 10**6)}
                np.lib.format.write_array_header_1_0(member, header)
    with pytest.raises(ValueError, match="GiB"):
        load(save(buffer.getvalue()))


@pytest.mark.parametrize("kind", [np.array, sparse.csr_matrix])
def test_standardising_cures_what_the_warning_names(kind):
    features = np.column_stack([X, np.full(6, 0.1)])
    data = Dataset("made", Split(kind(features), np.array(Y)), Split(kind(features[:2]), np.array(Y[:2])))
    assert scale_warning(data).startswith("Feature 2 is")
    cured = standardised(data)
    assert scale_warning(cured) is None
    assert type(cured.train.features) is type(data.train.features)
    np.testing.assert_array_equal(dense(cured.test.features), dense(cured.train.features)[:2])
    if kind is np.array:
        np.testing.assert_allclose(cured.train.features.std(axis=0), [1, 1, 1, 0], atol=1e-12)


@settings(max_examples=60)
@given(
    st.lists(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=2, max_size=2), min_size=2),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("\t", ",")]),
    st.sampled_from(["utf-8", "utf-16"]),
    st.booleans(),
)
def test_any_numbers_survive_saving(save, rows, style, encoding, index):
    rows = [[0.5, 0.5], *rows]
    frame = pd.DataFrame(rows, columns=["a", "b"]).assign(y=np.arange(len(rows)) % 2)
    table = frame.to_csv(sep=style[0], decimal=style[1], index=index).encode(encoding)
    for content in (table, libsvm(int(index), frame.y, rows)):
        assert dense(load(save(content)).train.features).tolist() == rows


@settings(max_examples=400)
@given(
    st.sampled_from(list(SAME.values())),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.integers(0, 40),
            st.binary(max_size=3) | st.text('",;: \t\n#-.e09a', max_size=5).map(str.encode),
        ),
        min_size=1,
        max_size=3,
    ),
)
def test_a_damaged_file_is_read_or_refused_by_name(save, content, edits):
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for place, length, insert in edits:
        start = int(place * len(content))
        content[start : start + length] = insert
    try:
        data = load(save(bytes(content)))
    except ValueError as error:
        assert "data.txt" in str(error)
    else:
        assert np.isfinite(dense(data.train.features[:, :99])).all()
        assert data.n == len(data.train.labels) >= 2
