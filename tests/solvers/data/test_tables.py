"""Row counters, text and missing cells, in every format that holds a table."""

import gzip
import io
import sys
import zipfile
from decimal import Decimal

import numpy as np
import openpyxl
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from solvers.data import files, load
from solvers.data.scaling import scale_warning

PEOPLE = pd.DataFrame(
    {
        "no": range(1, 9),
        "age": [22, 38, None, 35, 35, 61, 54, 2],
        "port": ["south", "west", "south", "Köln, Süd", None, "west", "south", "Köln, Süd"],
        "fare": [7.25, 71.3, 1.234, 53.1, 8.05, 0.1 + 0.2, 51.9, None],
        "survived": ["no", "yes", "yes", "yes", "no", "no", "no", "yes"],
    }
)
FULL = PEOPLE.fillna({"age": 30, "port": "west", "fare": 9.5})
ARFF_HEADER = """% People
@RELATION people
@attribute no integer
@attribute 'age' NUMERIC % in years
@attribute port { south, west, 'Köln, Süd' }
@attribute fare\treal
@attribute survived{no,yes}
@data
"""


def encoded(frame):
    """What pandas makes of the same table."""
    hot = pd.get_dummies(frame.port, dtype=float).mask(frame.port.isna())
    return pd.concat([frame.age, hot, frame.fare], axis=1)


def written(write, **options):
    write(buffer := io.BytesIO(), **options)
    return buffer.getvalue()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def arff(frame):
    return ARFF_HEADER + frame.to_csv(index=False, header=False, na_rep="?", quotechar="'")


def workbook(**sheets):
    book = openpyxl.Workbook(write_only=True)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    return written(book.save)


def in_r(frame):
    named = frame.drop(columns="no").set_axis([f"Person {k}" for k in frame.no])
    return named.to_csv(sep=" ", index_label=False, quoting=2, na_rep="NA")


FORMATS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "csv, no header": lambda frame: frame.to_csv(index=False, header=False, na_rep="?"),
    "German": lambda frame: frame.to_csv(index=False, sep=";", decimal=",", na_rep="N/A"),
    "R": in_r,
    "arff": arff,
    "arff, gzip": lambda frame: gzip.compress(arff(frame).encode()),
    "zip": lambda frame: zipped({"a/": "", "a/t.csv": frame.to_csv(), "README": "", "__MACOSX/._t.csv": ""}),
    "excel": lambda frame: written(frame.to_excel, index=False, float_format="%.17g"),
    "excel, with margins": lambda frame: written(frame.to_excel, index=False, startrow=2, startcol=1),
    "excel in a zip": lambda frame: zipped({"t.xlsx": written(frame.to_excel)}),
    "parquet": lambda frame: written(frame.to_parquet, row_group_size=3),
    "parquet, index": lambda frame: written(
        frame.astype({"port": "category"}).set_index(frame.no * 7).rename_axis("k").to_parquet
    ),
}


def table(**columns):
    """A CSV file of these columns, and of labels."""
    frame = pd.DataFrame(columns)
    return frame.assign(y=np.arange(len(frame)) % 2).to_csv(index=False)


@pytest.mark.parametrize("kind", FORMATS)
def test_every_format_gives_what_pandas_makes_of_the_table(save, kind):
    path = save(FORMATS[kind](PEOPLE))
    filled, dropped = (load(path, missing=missing) for missing in ("mean", "drop"))
    # A workbook keeps 16 digits.
    np.testing.assert_allclose(
        filled.train.features, encoded(PEOPLE).fillna(encoded(PEOPLE).mean()), rtol=1e-15
    )
    np.testing.assert_allclose(dropped.train.features, encoded(PEOPLE.dropna()), rtol=1e-15)
    assert [filled.classes[k] for k in filled.train.labels] == list(PEOPLE.survived)
    assert [dropped.classes[k] for k in dropped.train.labels] == list(PEOPLE.dropna().survived)
    assert "Filled 3 missing cells" in " ".join(filled.notes)
    assert "Dropped 3 of the 8 rows" in " ".join(dropped.notes)
    with pytest.raises(ValueError, match=r"(1 in column \d.*){3}--missing drop.*--missing mean"):
        load(path)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_test_file_in_any_format_is_encoded_like_the_training_file(save, kind):
    test = PEOPLE[1:5].assign(no=range(9, 13))
    data = load(save(FULL.to_csv(index=False)), test=save(FORMATS[kind](test), "test"), missing="mean")
    assert data.columns == ("age", "port=Köln, Süd", "port=south", "port=west", "fare")
    np.testing.assert_allclose(data.test.features, encoded(test).fillna(encoded(FULL).mean()))


def test_a_value_that_training_lacks_is_zero_and_is_warned_of(save):
    test = FULL[:2].assign(port=["east", "WEST."]).iloc[:, ::-1].drop(columns="no")
    data = load(save(FULL.to_csv(index=False)), test=save(test.to_csv(index=False), "test"))
    assert data.test.features[:, 1:4].tolist() == [[0, 0, 0], [0, 0, 1]]
    assert "'west' and 'WEST.'" in data.warnings[0]
    assert "training lacks ('east'), in 1 row" in data.warnings[1]


def test_a_test_file_does_not_change_a_columns_kind(save):
    train = save(table(a=[0.5, 1.5] * 10, doors=["2", "4", "5more", "5more"] * 5))
    assert load(train, test=save("a,doors,y\n1,4,0\n", "test")).test.features.tolist() == [[1, 0, 1, 0]]
    with pytest.raises(ValueError, match=r"test, line 2, column 1 \('a'\): 'low' is not a number"):
        load(train, test=save("a,doors,y\nlow,4,0\n", "test"))


def test_spellings_are_one_value_unless_the_column_is_kept(save):
    path = save(table(code=["a", "A", "é", "e\u0301"] * 2))
    assert (load(path).d, load(path, keep=["code"]).d) == (2, 4)


@pytest.mark.parametrize("header", [True, False])
def test_a_table_of_words_alone_keeps_its_first_sample(save, header):
    words = pd.DataFrame({"cap": ["very flat", "bell"] * 3, "vote": list("yynnyn"), "kind": list("eppeep")})
    data = load(save(words.to_csv(index=False, header=header)))
    assert (data.n, data.d, data.classes) == (6, 4, ("e", "p"))


@pytest.mark.parametrize("header", ["", "kind,y,b,c\n"])
def test_a_last_column_that_is_mostly_empty_is_missing_cells(save, header):
    data = load(save(header + "u,0,1,\nv,1,2,\nu,1,3,5\nv,0,4,\n"), label="2", missing="mean")
    assert data.train.features[:, 2:].tolist() == [[1, 5], [2, 5], [3, 5], [4, 5]]


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ([*range(39), "l2"], r"line 41, column 2 \('b'\): 'l2' is not a number"),
        ([0, 1] * 19 + ["l", "l"], "'l' is not a number"),
        ([0.5, "-", "-", "-"] * 10, "'-' is not a number"),
        ([1.5] * 39 + ["inf"], "'inf' is not a finite number"),
        (["1,5", "2,5"] * 20, "decimal mark"),
        ([f"Name {k}" for k in range(40)], "names or free text, such as 'Name 0'.*--drop 2"),
        ([f"PC {k}" if k % 3 else k for k in range(40)], "names or free text"),
        (["2024-01-31", "2024-02-29"] * 20, "dates or times"),
        (["12%", "15%"] * 20, "numbers with a unit"),
        (["$4.50", "$1,200"] * 20, "numbers with a unit"),
        (["1.5 kg", "2.5 kg"] * 20, "numbers with a unit"),
        (["1.2.3.4.5", "(7)"] * 20, "holds"),
        (["red", "red\nblue"] * 20, "runs over several lines"),
    ],
    ids=range(13),
)
def test_text_that_is_not_categories_is_refused_even_if_cells_may_be_missing(save, cells, cause):
    path = save(table(a=[0.5] * 40, b=np.array(cells, object)))
    with pytest.raises(ValueError, match=cause):
        load(path, missing="mean")
    assert load(path, drop=["2"]).d == 1
    assert load(path, keep=["b"]).d == 1 + len(set(cells))


def test_every_column_at_fault_is_named_at_once(save):
    names = [f"Name {k}" for k in range(20)]
    path = save(table(name=names, age=[None, 3] * 10, cabin=[*names[1:], None], fare=[1.5] * 19 + [None]))
    with pytest.raises(
        ValueError, match=r"--drop 1 --drop 3.*10 in column 2 \('age'\), 1 in column 4 \('fare'\)\."
    ):
        load(path)


def test_a_missing_label_is_never_made_up(save):
    path = save("a,y\n1.5,0\n100,?\n,1\n2.5,1\n")
    assert load(path, missing="mean").train.features.tolist() == [[1.5], [2], [2.5]]


def test_nothing_is_made_of_columns_without_a_value(save):
    path = save(table(a=[0.5, 1.5], b=[None] * 2, c=[None] * 2))
    with pytest.raises(ValueError, match=r"no value to take the mean of in column 2 \('b'\), column 3"):
        load(path, missing="mean")
    with pytest.raises(ValueError, match="Every row"):
        load(path, missing="drop")


def test_nan_in_an_npz_file_is_a_missing_cell(save):
    path = save(written(np.savez, X=[[1, np.nan], [2, 4], [3, 8]], y=[0, 1, 0]))
    assert load(path, missing="mean").train.features[0].tolist() == [1, 6]
    assert load(path, missing="drop").n == 2


NOISE = np.random.default_rng(0).normal(size=30).round(2)
SHUFFLED = np.random.default_rng(0).permutation(30)


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.parametrize(
    "counter", [np.arange(30), np.arange(1, 31), np.arange(1.0, 31), SHUFFLED + 1], ids=range(4)
)
def test_a_first_column_that_counts_the_rows_is_left_out_unless_kept(save, counter, header):
    path = save(table(Passenger=counter, a=NOISE).split("\n", not header)[-1])
    data, kept = load(path), load(path, keep=["1"])
    assert data.train.features.tolist() == NOISE[:, None].tolist()
    assert "it counts the rows" in " ".join(data.notes) and "--keep 1" in " ".join(data.notes)
    assert (kept.train.features[:, 0].tolist(), kept.warnings) == (counter.tolist(), ())


@pytest.mark.parametrize(
    ("columns", "warned"),
    [
        ({"a": NOISE, "b": np.arange(30)}, "column 2 ('b')"),
        ({"b": 1000 + 3 * np.arange(30), "a": NOISE}, "column 1 ('b')"),
        ({"a": NOISE, "b": SHUFFLED + 500}, "column 2 ('b')"),
        ({"a": NOISE, "customerId": SHUFFLED * 17}, "column 2 ('customerId')"),
        ({"b": 842302 + SHUFFLED**4, "a": NOISE}, "column 1 ('b')"),
        ({"b": np.arange(30)}, "column 1 ('b')"),
        ({"a": NOISE, "paid": SHUFFLED * 17}, None),
        ({"age": 20 + SHUFFLED // 2 * 4, "a": np.sort(NOISE) * 100.5}, None),
    ],
    ids=range(8),
)
def test_another_identifier_is_kept_with_a_warning(save, columns, warned):
    data = load(save(table(**columns)))
    assert data.d == len(columns)
    assert [f"{warned} looks like an identifier" in warning for warning in data.warnings] == [True] * bool(
        warned
    )


def test_a_counter_is_noticed_in_arrays_in_libsvm_and_as_the_label(save):
    arrays = written(np.savez, X=np.c_[np.arange(30), NOISE], y=np.arange(30) % 2)
    assert "feature 1 looks like an identifier" in load(save(arrays)).warnings[0]
    sparse = load(save("".join(f"{k % 2} 0:0.5 4:{k + 1}00\n" for k in range(30))))
    assert "index 4 looks like an identifier" in sparse.warnings[0]
    assert scale_warning(sparse).startswith("Index 4 is")
    assert "labels count the rows" in load(save("".join(f"0.5,{k}\n" for k in range(30)))).warnings[0]


def test_a_message_gives_the_number_that_drop_takes(save):
    path = save(
        "".join(f"{k + 1},{'ab'[k % 2]},{'uv'[k % 3 % 2]},{a},{a * 999:.1f}\n" for k, a in enumerate(NOISE))
    )
    assert "column 5 is" in scale_warning(load(path, label="2"))
    assert scale_warning(load(path, label="2", drop=["5"])) is None
    path = save(pd.DataFrame(np.c_[NOISE, NOISE, NOISE > 0]).to_csv())  # A column is named 1.
    assert "--keep 01 makes" in " ".join(load(path).notes)
    assert load(path, keep=["01"]).train.features[:, 0].tolist() == list(range(30))


def test_arff_declares_what_is_text_and_may_be_sparse(save):
    header = "@relation r\n@attribute a real\n@attribute b {1,2,NA}\n@attribute c {5,7,9}\n@data\n"
    dense = load(save(header + "0,1,5\n1.5 2 7 % spaces\n\n0, 'NA', \"9\"\n"))
    assert dense.train.features.tolist() == [[0, 1, 0, 0], [1.5, 0, 1, 0], [0, 0, 0, 1]]
    assert dense.classes == ("5", "7", "9")
    assert load(save(header + "{}\n{0 1.5, 1 2, 2 7}\n{1 NA,2 9}\n")).digest == dense.digest


def test_a_workbook_says_which_sheet_was_read_and_takes_numbers_stored_as_text(save):
    rows = [["Trial 4"], [], ["a", "b", "y"], [1.234, "1,5", True], [2, "2.000,5", False]]
    path = save(workbook(Cover=[["About"], ["Made up"]], Data=rows, Old=rows[2:]))
    data = load(path, decimal=",")
    assert data.train.features.tolist() == [[1.234, 1.5], [2, 2000.5]]
    assert "sheet 'Data' was read (and not 'Cover', 'Old')" in data.notes[0]
    with pytest.raises(ValueError, match=r"row 4, column 2 \('b'\).*--decimal comma"):
        load(path)


PAGE = "\n<!DOCTYPE html>\n<html><body>Not here, sorry</body></html>\n"
WRONG = [
    (arff(FULL).replace("west,71", "east,71"), r"line 10, column 3 \('port'\): 'east' is not among"),
    (arff(FULL).replace("71.3", "7l.3"), r"line 10, column 4 \('fare'\): '7l.3' is not a number"),
    (arff(FULL).replace("71.3,yes", "71.3,yes,{2}"), "line 10: .*weight"),
    (arff(FULL) + "{9 1}", "line 17: .*index from 0 to 4"),
    (arff(FULL).replace("real", "relational"), "line 6: the type of 'fare'"),
    (ARFF_HEADER, "no samples"),
    (ARFF_HEADER[:-7], "no line @data"),
    (zipped({"a.csv": "", "b.csv": ""}), "holds 'a.csv', 'b.csv', and a zip must hold one table"),
    ("cap,kind\nflat,e\nbell,p\n" * 2, "line 4: the header comes again"),
    (zipped({"a.csv": table(a=NOISE)})[:40] + zipped({"a.csv": table(a=NOISE)})[50:], "corrupt"),
    (zipped({}), "holds nothing"),
    (zipped({"a.zip": zipped({"a.csv": ""})}), "another archive"),
    (zipped({"a.csv": ""}, zipfile.ZIP_BZIP2), "bzip2"),
    (zipped({"mimetype": "", "content.xml": ""}), "save the sheet as .xlsx"),
    (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "save the sheet as .xlsx"),
    (zipped({"xl/workbook.xml": "<"}), "corrupt"),
    (workbook(Empty=[]), "no table"),
    *((FORMATS[kind](FULL)[:-40], "cut short") for kind in ("zip", "excel", "parquet")),
    (written(FULL[:0].to_parquet), "no samples"),
    (written(FULL.assign(fare=[[1]] * 8).to_parquet), r"column 4 \('fare'\): its type is 'list"),
    (written(FULL.assign(fare=pd.Timestamp("2024-01-31")).to_parquet), "dates or times"),
    *((page, "web page") for page in (PAGE, PAGE.encode("utf-16"), gzip.compress(PAGE.encode()))),
    ("<?xml version='1.0'?><Error><Code>AccessDenied</Code></Error>", "web page"),
    ("version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 5\n", "git lfs pull"),
]


@pytest.mark.parametrize(("content", "message"), WRONG, ids=range(len(WRONG)))
def test_a_wrong_file_gets_its_place_and_cause(save, content, message):
    with pytest.raises(ValueError, match=rf"data\b.*{message}"):
        load(save(content))


@pytest.mark.parametrize(("kind", "package"), [("excel", "openpyxl"), ("parquet", "pyarrow")])
def test_an_engine_that_is_not_installed_is_named(save, monkeypatch, kind, package):
    path = save(FORMATS[kind](FULL))
    monkeypatch.setitem(sys.modules, package, None)
    with pytest.raises(ValueError, match=f"pip install {package}.*`{kind}`"):
        load(path)


def test_parquets_typed_numbers_ignore_the_decimal_mark(save):
    path = save(parquet(a=[Decimal("1.234"), Decimal(2)], b=[1.234, 2], c=["1,5", "2"], y=[True, False]))
    assert load(path, decimal=",").train.features.tolist() == [[1.234, 1.234, 1.5], [2, 2, 2]]


def parquet(**columns):
    # Old releases would repeat a long string in the statistics, and so make the file larger.
    return written(
        lambda file: pq.write_table(pa.table(columns), file, compression="zstd", write_statistics=False)
    )


SWELLING = {
    "zip": lambda: zipped({"a.csv": "0,1\n" * 2**19}),
    "a workbook's parts": lambda: zipped({"xl/workbook.xml": " " * 2**21}),
    "a workbook's far cells": lambda: workbook(Wide=[[1, *[None] * 8000, 1]] * 200),
    "Parquet's runs": lambda: parquet(a=np.zeros(2**20), y=np.zeros(2**20)),
    "Parquet's repeated strings": lambda: parquet(a=["x" * 2**12] * 2**10, y=np.zeros(2**10)),
    "sparse ARFF": lambda: gzip.compress(
        b"@relation r\n" + b"@attribute a real\n" * 2000 + b"@data\n" + b"{}\n" * 600
    ),
}


@pytest.mark.parametrize("kind", SWELLING)
def test_the_limit_on_expansion_holds_in_every_format(save, monkeypatch, kind):
    monkeypatch.setattr(files, "FREE_EXPANSION", 2**18)
    with pytest.raises(ValueError, match="expands to more than 200 times"):
        load(save(SWELLING[kind]()))


def test_the_limit_on_memory_holds_for_unpacked_files_and_for_encoded_text(save, monkeypatch):
    names, zeros = (
        table(name=[f"Name {k}" for k in range(400)]),
        pd.DataFrame(np.zeros((10**5, 2)), columns=["a", "y"]),
    )
    monkeypatch.setattr(files, "memory_limit", lambda: 10**6)
    for content in (names, zipped({"a.csv": zeros.to_csv(index=False)}), written(zeros.to_parquet)):
        with pytest.raises(ValueError, match="half of this machine's memory"):
            load(save(content), keep=["1"])


@settings(max_examples=100)
@given(
    st.sampled_from(list(FORMATS)),
    st.lists(
        st.tuples(
            st.floats(0, 1),
            st.binary(min_size=1, max_size=3)
            | st.text("\"',; \n{}%?@-.09a", min_size=1, max_size=4).map(str.encode),
        ),
        min_size=1,
        max_size=3,
    ),
    st.sampled_from(["drop", "mean"]),
)
def test_a_damaged_table_is_read_or_refused_by_name(save, kind, edits, missing):
    content = FORMATS[kind](PEOPLE)
    content = bytearray(content.encode() if isinstance(content, str) else content)
    for place, insert in edits:
        start = int(place * len(content))
        content[start : start + len(insert)] = insert
    try:
        data = load(path := save(bytes(content)), missing=missing)
    except ValueError as error:
        assert str(path) in str(error)
    else:
        assert np.isfinite(data.train.features).all()
        assert data.n == len(data.train.labels) >= 2
