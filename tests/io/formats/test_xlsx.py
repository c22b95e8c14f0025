"""Cells of a workbook that must never become vertices."""

import io
import zipfile
from fractions import Fraction

import pytest

from cap import InputError
from format_samples import workbook, zipped
from stream_views import insertions

SOUND = [["src", "dst", "note"], ["a", "b", "#DIV/0!"], ["b", "c", "=A1"]]
PATH = [{"a", "b"}, {"b", "c"}]


def edited(book, *replacements):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        files = {name: archive.read(name).replace(b" />", b"/>") for name in archive.namelist()}
    for old, new in replacements:
        assert any(old in content for content in files.values())
        files = {name: content.replace(old, new) for name, content in files.items()}
    return zipped(files)


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("#N/A", "cell B4 holds the error '#N/A'"),
        ("=VLOOKUP(A4,A:B,2)", "cell B4 holds a formula with no stored value"),
        (1.23456789012345e17, "'1.23456789012345E.17' is an id that passed through a float"),
        (4111111111111110, "'4.11111111111111E.15' is an id that passed through a float"),
        ("x|#VALUE!", "'x.#VALUE!' is a spreadsheet's error"),
    ],
)
def test_a_faulty_cell_is_named_where_it_is_used(read, cell, message):
    book = workbook(data=[*SOUND, ["c", cell]])
    with pytest.raises(InputError, match=f"row 4: {message}"):
        read(book)
    assert insertions(read(book, bad_rows="skip")) == PATH


def test_a_stored_value_counts_unless_it_is_a_writers_placeholder(read):
    book = workbook(data=[["src", "dst"], [0, "=1-1"]])
    book = edited(
        book,
        (b"<f>1-1</f><v></v>" if b"<v></v>" in sheet_xml(book) else b"<f>1-1</f><v/>", b"<f>1-1</f><v>0</v>"),
    )
    with pytest.raises(InputError, match="cell B2 holds a formula"):
        read(book)
    calculated = edited(book, (b' fullCalcOnLoad="1"', b""), (b'"A2" t="n"><v>0', b'"A2" t="n"><v>5'))
    assert insertions(read(calculated)) == [{5, 0}]


def sheet_xml(book):
    with zipfile.ZipFile(io.BytesIO(book)) as archive:
        return archive.read("xl/worksheets/sheet2.xml")


def test_an_error_in_an_exported_table_is_no_vertex_either(read):
    with pytest.raises(InputError, match="line 3: '#REF!' is a spreadsheet's error"):
        read("src,dst\na,#tag\n#REF!,b\n")


def test_numbers_are_not_read_by_the_convention_of_text(read):
    def weights(cells, **options):
        stream = read(
            workbook(data=[["u", "v", "w"], *([row, "x", cell] for row, cell in enumerate(cells))]),
            weight="w",
            **options,
        )
        return [Fraction(count, stream.weight_scale) for count in stream.weights.tolist()]

    assert weights([2.125, 3]) == [2.125, 3]
    assert weights([4e18, 2.5e19]) == [4 * 10**18, 25 * 10**18]
    assert weights([2.125, "1.500,50 €"]) == [2.125, 1500.5]
    with pytest.raises(InputError, match="--decimal"):
        weights([7.5, "2.000"])
