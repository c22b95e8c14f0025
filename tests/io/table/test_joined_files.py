"""Exports that were joined end to end, and logs that were rotated."""

import pytest

from cap import InputError
from stream_views import contents, insertions

FIRST = "time,src,dst,site\n1,a,b,n\n"
WHOLE = FIRST + "2,b,c,n\n3,c,d,n\n"


@pytest.mark.parametrize("block_bytes", [1, 1000])
@pytest.mark.parametrize(
    "rest",
    [
        "site,dst,time,src\nn,c,2,b\nn,d,3,c\n",
        '"src","dst","time"\n"b","c",2\n c , d ,3',
        "x,y,time,dst,src,site\n0,0,2,c,b,\ntime,src,dst,site\n3,c,d,n\n",
        'site,time,src,dst\n"n,\nm",2,b,c\n# note\nn,3,c,d\n',
        "\0\0\0\x002,b,c,n\n3,c,d,n\n\0\0\0",
    ],
)
def test_each_part_is_read_by_its_own_header(read, monkeypatch, rest, block_bytes):
    monkeypatch.setattr("cap.io.table.body.BLOCK_BYTES", block_bytes)
    assert contents(read(FIRST + rest, bin=1)) == contents(read(WHOLE, bin=1))


@pytest.mark.parametrize(
    "rest", ["site,time,src\nn,2,b\n", "site,time,src,dst\nn,2,b\n", "site,time,src,dst\nn,m,2,b,c\n"]
)
def test_a_part_without_a_used_column_is_refused(read, rest):
    with pytest.raises(InputError, match=r"line 4: .* do not fit the header on line 3"):
        read(FIRST + rest, bin=1)


def test_vertices_called_like_the_columns_are_no_header(read):
    assert insertions(read("u,v\nv,u\n")) == [{"u", "v"}]
    assert insertions(read("from,to,n\nto,from,5\n")) == [{"from", "to"}]


def test_a_matrix_with_both_triangles_is_its_symmetric_form(read, caplog):
    def matrix(symmetry, entries):
        return f"%%MatrixMarket matrix coordinate real {symmetry}\n3 3 {len(entries)}\n" + "\n".join(entries)

    lower = ["2 1 1.500", "3 2 4", "3 3 9"]
    for options in ({"weight": 3}, {"repeats": "count"}, {}):
        general, symmetric = (
            read(text, **options)
            for text in (matrix("general", ["2 3 4.0", "1 2 15e-1", *lower]), matrix("symmetric", lower))
        )
        assert (contents(general), str(general.weights)) == (contents(symmetric), str(symmetric.weights))
    assert not caplog.records
    assert read(matrix("general", ["1 2 3", "2 1 4"]), weight=3).weights.tolist() == [7]
    assert "not symmetric" in caplog.text
