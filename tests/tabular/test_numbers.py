import pytest

from solarfmu.errors import InputError
from solarfmu.tabular.numbers import read_number_rows


@pytest.mark.parametrize(
    "text",
    [
        "1 2.5\n-3 4\n",
        "1,2.5\n-3,4\n",
        "1, 2.5,\n-3, 4,\n",
        "1;2,5\n-3;4\n",
        "1\t2,5\n-3\t4\n",
        '"1","2.5"\n"-3","4"\n',
        '"1","2,5"\n"-3","4"\n',
        "1 2,5 # at 1.5 bar, dry\n-3 4\n",
        "2nd test\nx y\n* note\n1 .25E1 first\n\n-3 4 ! second\n",
    ],
)
def test_forms(write, text):
    assert [row for _, row in read_number_rows(write("t.dat", text))] == [[1, 2.5], [-3, 4]]


def test_rows_keep_their_line_numbers(write):
    assert read_number_rows(write("t.dat", "title\n1 2\n\n3 4\n")) == [(2, [1, 2]), (4, [3, 4])]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2\n3 4x\n", "line 2: '4x' is not a number"),
        ("1 2\nx 4\n", "line 2: 'x' is not a number"),
        ("1 2x\n3 4\n", "line 1: '2x' is not a number"),
        ("1;2;3\n4;;6\n", "line 2: a cell is empty"),
        ("1,2,3\n4,,6\n", "line 2: a cell is empty"),
        ("1;2,5\n3;4.5\n", "line 2: there are both decimal commas and points"),
        ("only words\n", "no rows of numbers"),
    ],
)
def test_a_doubtful_row_is_refused(write, text, message):
    with pytest.raises(InputError, match=message):
        read_number_rows(write("t.dat", text))
