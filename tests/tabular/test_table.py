import codecs
import gzip

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from solarfmu.errors import InputError
from solarfmu.tabular.table import parse_table, read_table
from solarfmu.tabular.text import read_text

PLAIN = "time,T °C,flow\n0,20.5,1\n60,-3.25,0.125\n"
SEMICOLONS = PLAIN.replace(",", ";").replace(".", ",")
FORMS = {
    "plain": PLAIN.encode(),
    "bom": PLAIN.encode("utf-8-sig"),
    "utf-16": PLAIN.encode("utf-16"),
    "utf-16 big-endian": codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
    "utf-16 unmarked": PLAIN.encode("utf-16-le"),
    "utf-32": PLAIN.encode("utf-32"),
    "code page": PLAIN.encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n").encode(),
    "cr": PLAIN.replace("\n", "\r").encode(),
    "no last newline": PLAIN.strip().encode(),
    "dos end mark": (PLAIN + "\x1a").encode(),
    "decimal commas": SEMICOLONS.encode(),
    "excel's hint": f"sep=;\n{SEMICOLONS}".encode(),
    "tabs": SEMICOLONS.replace(";", "\t").encode(),
    "quoted decimal commas": 'time,T °C,flow\n0,"20,5",1\n60,"-3,25","0,125"\n'.encode(),
    "blanks": ' time  "T °C"  flow\n 0   20.5  1\n 60  -3.25  0.125\n'.encode(),
    "padded": PLAIN.replace(",", " , ").encode(),
    "no-break spaces": PLAIN.replace(" ", "\xa0").replace("20.5", "20.5\xa0").encode(),
    "upper case": PLAIN.upper().encode(),
    "blank rows": ("\n" + PLAIN.replace("\n", "\n\n,,\n")).encode(),
    "title": f"Rig 2, time and flow\nMay 2025\n\n{PLAIN}".encode(),
    "comments": f"# {PLAIN}  # pump off\nEnd of file\n".encode(),
    "units": PLAIN.replace("flow\n", "flow\ns,°C,kg/s\n").encode(),
    "units and processing": PLAIN.replace("flow\n", "flow\ns,°C,kg/s\n,Avg,Avg\n").encode(),
    "no units": PLAIN.replace("flow\n", "flow\n,-,-\n").encode(),
    "full width": PLAIN.replace("20.5", "２０．５").encode(),
    "header twice": PLAIN.replace("60", "time,T °C,flow\n60").encode(),
    "files joined with their marks": PLAIN.replace("60", "\ufefftime,T °C,flow\n60").encode(),
    "trailing separators": PLAIN.replace("\n", ",\n").encode(),
    "minus sign and exponents": PLAIN.replace("-3.25", "−3.25").replace("0.125", "1.25D-01").encode(),
    "gzip": gzip.compress(SEMICOLONS.encode("utf-16")),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_numbers(tmp_path, form):
    path = tmp_path / "Prüfstand 2" / "données de mai.csv"
    path.parent.mkdir()
    path.write_bytes(FORMS[form])
    table = read_table(path, ["time", "T °C"])
    assert [table.numbers(name).tolist() for name in ("time", "T °C", "flow")] == [
        [0, 60],
        [20.5, -3.25],
        [1, 0.125],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n1,2\n\n3,x\n", "line 4, column 'b': 'x' is not a number"),
        ("a,b\n1,2\n3,\n", "line 3, column 'b': there is no value"),
        ("a,b\n1,inf\n", "line 2, column 'b': 'inf' is not a number"),
        ("a,b\n1,1_0\n", "'1_0' is not a number"),
        ("a,b\n1,2\n3\n", "line 3: the row has 1 cells and the header 2"),
        ("a,b\n1,5,2,5\n", "line 2: .* With decimal commas, separate cells by semicolons"),
        ("a;b\n1;2,5\n2;3.5\n", "line 3, column 'b': the column has both commas and points"),
        ("a;b\n1,5;980\n2,5;1.250\n", "line 3, column 'b': '1.250' may have a thousands separator"),
        ('a,b\n1.5,980\n2.5,"1,250"\n', "line 3, column 'b': '1,250' may have a thousands separator"),
        ('a,b\n1,980\n2,"1,250"\n', "line 3, column 'b': '1,250' may have a thousands separator"),
        ('a,b,note\n1,2,"open\n3,4,x\n', "line 2: a quote is never closed"),
        ("a,b,b\n1,2,3\n", "line 1: there are 2 columns 'b'"),
        ("a,bb\n1,2\n", "line 1: there is no column 'b'. Did you mean 'bb'"),
        ("a,b\n", "line 1: there are no rows"),
        (" \n", "is empty"),
        ("PK\x03\x04", "is not text"),
    ],
)
def test_a_doubtful_file_is_refused_with_its_cause_and_line(write, text, message):
    with pytest.raises(InputError, match=f"rig.csv.*{message}"):
        read_table(write("rig.csv", text), ["a", "b"]).numbers("b")


def test_three_decimals_are_decimals_where_the_file_has_one_mark(write):
    assert read_table(write("t.csv", "a;b\n1,5;1,250\n"), ["a", "b"]).numbers("b") == [1.25]
    assert read_table(write("t.csv", "a;b\n1.5.2025;1,250\n"), ["a", "b"]).numbers("b") == [1.25]


def test_gaps_and_text_become_nan_only_on_request(write):
    table = read_table(write("t.csv", "a,b,c\n1,,2\n2,#N/A,Err\n3,4,5\n"), ["a"])
    np.testing.assert_array_equal(table.numbers("b", gaps=True), [np.nan, np.nan, 4])
    np.testing.assert_array_equal(table.numbers("c", text_as_gap=True), [2, np.nan, 5])


def test_a_first_row_of_gaps_is_not_taken_for_units(write):
    assert len(read_table(write("t.csv", "a,b\nNaN,NaN\n1,2\n"), ["a"]).rows) == 2


def test_an_accent_matches_however_it_is_composed(write):
    assert read_table(write("t.csv", "de\u0301bit,b\n1,2\n"), ["Débit"]).numbers("débit") == [1]


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_size_limit_holds_after_unpacking(tmp_path, pack):
    (tmp_path / "big").write_bytes(pack(b"1\n" * 600_000))
    with pytest.raises(InputError, match="larger than the limit of 1 MB"):
        read_text(tmp_path / "big", limit=1_000_000)


def test_a_cut_archive_a_folder_and_a_missing_file_are_refused(tmp_path):
    (tmp_path / "cut.gz").write_bytes(gzip.compress(PLAIN.encode())[:-9])
    for name, message in (("cut.gz", "cut short"), ("", "cannot be read"), ("none", "cannot be read")):
        with pytest.raises(InputError, match=message):
            read_text(tmp_path / name)


@given(st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1), st.sampled_from(".,"))
def test_numbers_survive_exactly(values, mark):
    text = "a;b\n" + "".join(f"1;{value!r}\n" for value in values).replace(".", mark)
    assert parse_table(text, "t.csv", ["a", "b"]).numbers("b").tolist() == values


@given(st.text('ab,;\t"#\n 1.-e', max_size=40))
def test_any_text_gives_numbers_or_an_input_error(text):
    try:
        table = parse_table("a,b\n" + text, "t.csv", ["a", "b"])
        assert np.isfinite(table.numbers("b")).all()
    except InputError as error:
        assert str(error).startswith("t.csv, line ")
