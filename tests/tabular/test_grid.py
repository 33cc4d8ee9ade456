"""A regular table is read in place. A comment under its rows sends the same table the general way."""

from hypothesis import example, given, settings
from hypothesis import strategies as st

from solarfmu.errors import InputError
from solarfmu.tabular.grid import CellGrid
from solarfmu.tabular.table import parse_table

CELLS = st.from_regex(r"-?[0-9]{0,9}\.?[0-9]{0,8}", fullmatch=True) | st.text("01.,-+e x", max_size=5)


def outcome(table):
    try:
        numbers = table.numbers("b").tobytes()
    except InputError as error:
        numbers = str(error)
    return list(table.rows), table.lines, table.cells("a"), table.cells("b"), numbers


@settings(max_examples=300)
@given(st.lists(CELLS, min_size=1, max_size=3))
@example(["-0.0", "999999999999999", ".000001"])
@example(["980", "1.250"])
def test_a_grid_gives_what_the_general_reader_gives(cells):
    text = "Title\na;b\n" + "".join(f"{i},5;{cell}\n" for i, cell in enumerate(cells))
    grid, general = (parse_table(text + end, "t.csv", ["a", "b"]) for end in ("", "# end"))
    assert isinstance(grid.rows, CellGrid)
    assert not isinstance(general.rows, CellGrid)
    assert outcome(grid) == outcome(general)


def test_a_long_and_a_short_row_do_not_pass_for_two_even_ones():
    table = parse_table("a,b\n1,2,\n3\n", "t.csv", ["a", "b"], short_rows=True)
    assert table.cells("b") == ["2", ""]
