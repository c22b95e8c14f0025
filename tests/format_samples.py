"""A small sample of each format, with its options and its edges."""

import io
import json
import zipfile

import openpyxl

EDGES = [{"Zoë", "NA", "Ann Lee"}, {"007", "NA"}]
TABLE = "date,members,note\n2020-01-15,Zoë|NA|Ann Lee,x\n2020-02-13,007|NA,y\n"
LONG = (
    "event_id,member,time\n1,Zoë,2020-01-15\n2,007,2020-02-13\n1,NA,2020-01-15\n"
    "1,Ann Lee,2020-01-15\n2,NA,2020-02-13\n"
)
NODES = {"0": ["Zoë", "NA", "Ann Lee"], "1": ["007", "NA"]}
TIMES = {"1": {"timestamp": "2020-02-13T10:00:00"}, "0": {"timestamp": "2020-01-15T10:00:00"}}
HIF = {
    "incidences": [{"edge": edge, "node": node} for edge, nodes in NODES.items() for node in nodes * 2],
    "edges": [{"edge": edge, "attrs": attrs} for edge, attrs in TIMES.items()],
}
MONTHLY = {"bin": "month"}
SAMPLES = {
    "table": (TABLE, MONTHLY, EDGES),
    "long": (LONG, MONTHLY, EDGES),
    "hif": (json.dumps(HIF, indent=1, ensure_ascii=False), MONTHLY, EDGES),
    "xgi": (
        json.dumps({"edge-dict": NODES, "edge-data": TIMES}, indent=1, ensure_ascii=False),
        MONTHLY,
        EDGES,
    ),
    "snap": ("# From To\n1\t20 1579046400\n20 3 1581552000\n", MONTHLY, [{1, 20}, {20, 3}]),
    "named": ("Zoë 007 1579046400\n007 7 1581552000\n", MONTHLY, [{"Zoë", "007"}, {"007", "7"}]),
    "padded": ("1 007\n1 7\n", {}, [{"1", "007"}, {"1", "7"}]),
    "konect": ("% asym positive\n% 2 3 3\n1 2 5 1579046400\n2 3 1 1581552000\n", MONTHLY, [{1, 2}, {2, 3}]),
    "bipartite": ("% bip unweighted\n1 1\n", {}, [{"left 1", "right 1"}]),
    "pairs": ("source target time\n1 2 5\n2 3 6\n", {"bin": 1}, [{1, 2}, {2, 3}]),
    "contacts": ("1579046400 1 2\n1581552000 2 3\n", MONTHLY | {"time": 1}, [{1, 2}, {2, 3}]),
    "labelled": ("a,b,01/15/2020-05:31,-\nb,c,02/13/2020-23:10,probe\n", MONTHLY, [{"a", "b"}, {"b", "c"}]),
    "pipes": ("1|2|5\n2|3|6\n", {"bin": 1}, [{1, 2}, {2, 3}]),
    "networkx": ("1 2 {}\n2 3 {'weight': 2}\n", {}, [{1, 2}, {2, 3}]),
    "counted": ("3 2\n1 2 7\n2 3 7\n", {}, [{1, 2}, {2, 3}]),
    "sets": ("Zoë 007\nNA 7 007\n", {"format": "sets"}, [{"Zoë", "007"}, {"NA", "7", "007"}]),
    "matrix": (
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 .5\n3 2 1\n",
        {},
        [{1, 2}, {2, 3}],
    ),
    "authors": (
        'Authors,Year,Abstract\n"Lee, A., Wu, B.",2020,"From x\nto ""y"" in time"\n',
        {"bin": "year"},
        [{"Lee, A.", "Wu, B."}],
    ),
    "lists": (
        "date,tags\n15 Jan 2020 1:05 PM,\"['a', 'b']\"\n13 Feb 2020,<b><c>\n",
        MONTHLY,
        [{"a", "b"}, {"b", "c"}],
    ),
    "udshp": ("4 3\n+ 0 1 2 5\n+ 3 5\n= 5\n- 0 1 2\n= 6\n", {}, [{0, 1, 2}, {3}]),
    "updates": ("4\n+ 70 3 0 1 2\n- 70 3 0 1 2\n+ 70 1 3\n", {}, [{0, 1, 2}, {3}]),
    "seq": ("# 4 3\n1 1 0\n1 1 3\n0 0 1\n", {}, [{0, 1}, {1, 3}]),
}
ZEEK = (
    "#separator \\x09\n#set_separator\t,\n#empty_field\t(empty)\n#unset_field\t-\n#path\tdns\n"
    "#fields\tts\tagent\tid.orig_h\tid.resp_h\tanswers\tbytes\n"
    "#types\ttime\tstring\taddr\taddr\tvector[string]\tcount\n"
    '1600000000.5\t"open\ta\tb\tx,y\t30\n1600000001.5\tshut"\tb\tc\t-\t5\n'
    "1600000002.5\t-\ta\tc\t(empty)\t-\n#close\t2020-09-13\n"
)
PAIRS = [{1, 2}, {2, 3}]
SAMPLES |= {
    "jsonl": (
        '{"t": 1, "by": [{"id": 1}, {"id": 2}]}\n{"t": 2, "by": [{"id": 2}, {"id": 3}]}\n',
        {"members": "by.id"},
        PAIRS,
    ),
    "zeek": (ZEEK, {"weight": "bytes"}, [{"a", "b"}, {"b", "c"}]),
    "amounts": ("u;v;sum\n1;2;1.500,50 €\n2;3;7e-20\n", {"weight": "sum"}, PAIRS),
    "zones": ("t,u,v\n2020-01-15 10:00 GMT+2 (x),1,2\n2020-02-13 10:00 Asia/Tokyo,2,3\n", MONTHLY, PAIRS),
    "reordered": ("time,src,dst\n1,1,2\ndst,time,src\n3,2,2\n", {"bin": 1}, PAIRS),
    "metis": ("% path\n3 2 1\n2 5\n1 5 3 6\n2 6\n", {"weight": "weight"}, PAIRS),
    "hmetis": ("2 3 11\n5 1 2\n6 2 3\n1\n1\n1\n", {"weight": "weight"}, PAIRS),
    "dimacs": ("c path\np edge 3 2\ne 1 2 5\ne 2 3 6\n", {"weight": "weight"}, PAIRS),
    "pajek": (
        '*Vertices 3\n1 "1"\n*Edges\n1 2 5\n*Arcslist\n2 3\n*Matrix\n0 1 0 1 0 0 0 0 0\n',
        {"weight": "weight"},
        PAIRS,
    ),
    "gml": (
        "graph [\nnode [ id 1 ] node [ id 2 ] node [ id 3 ]\n"
        "edge [ source 1 target 2 t 1 ] edge [ source 2 target 3 t 2 ]\n]\n",
        {"bin": 1},
        PAIRS,
    ),
    "graphml": (
        '<graphml><key id="t"><default>1</default></key><graph>\n<edge source="1" target="2"/>\n'
        '<hyperedge><endpoint node="2"/><endpoint node="3"/></hyperedge></graph></graphml>\n',
        {"bin": 1},
        PAIRS,
    ),
}


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return buffer.getvalue()


def workbook(**sheets):
    book = openpyxl.Workbook()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()
