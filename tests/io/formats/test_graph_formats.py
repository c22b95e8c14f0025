"""The field's graph formats, as other libraries write them and as their manuals allow."""

import random
from collections import Counter
from fractions import Fraction

import igraph
import networkx as nx
import pytest

from cap import InputError
from cap.io.base.options import Options
from cap.io.inputs import read_input
from stream_views import insertions


def weighted(stream):
    """Each edge's members, as text, and its weight."""
    weights = [Fraction(count, stream.weight_scale) for count in stream.weights.tolist()]
    return {
        frozenset(map(str, edge)): weight for edge, weight in zip(insertions(stream), weights, strict=True)
    }


def edges(**weights):
    return {frozenset(name.removeprefix("_")): Fraction(weight) for name, weight in weights.items()}


def by_igraph(method):
    def write(graph, path):
        other = igraph.Graph.TupleList(graph.edges(data="weight"), weights=True, directed=graph.is_directed())
        other.vs["label" if method == "write_gml" else "id"] = other.vs["name"]
        getattr(other, method)(str(path))

    return write


WRITERS = {
    "networkx gml": nx.write_gml,
    "networkx graphml": nx.write_graphml,
    "networkx pajek": nx.write_pajek,
    "igraph gml": by_igraph("write_gml"),
    "igraph graphml": by_igraph("write_graphml"),
    "igraph pajek": by_igraph("write_pajek"),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("kind", [nx.Graph, nx.MultiDiGraph])
@pytest.mark.parametrize("writer", WRITERS)
def test_a_file_of_another_library_has_its_edges(tmp_path, writer, kind):
    rng, graph, expected = random.Random(writer), kind(), Counter()
    names = ["Zoë", "Ann Lee", "a&b", "007", *"cdefgh"]
    for _ in range(30):
        graph.add_edge(*rng.sample(names, 2), weight=rng.choice([1, 2.125, 1e-05, 40]))
    for tail, head, weight in graph.edges(data="weight"):
        expected[frozenset([tail, head])] += Fraction(str(weight))
    WRITERS[writer](graph, tmp_path / "graph")
    assert weighted(read_input(tmp_path / "graph", Options(weight="weight"))) == expected


GRAPHML = """<?xml version="1.0" encoding="ISO-8859-1"?><!-- made up -->
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="w" for="all" attr.name="weight"><default>2</default></key>
<graph edgedefault="directed"><node id="a"/><node id="g"><graph><edge source="a" target="b"/></graph></node>
<hyperedge><data key="w">5</data><endpoint node="a"/><endpoint node="b"/><endpoint node="c"/></hyperedge>
</graph></graphml>"""
PAJEK = """% made up
*Network ties
*Vertices 4
1 "a" 0.1 0.2 box
2 b
3 "c"
*Arcs :1 "likes"
1 2 1.500 c Red
2 1 c Blue
*Edgeslist
3 1 4
*Partition kind
*Vertices 4
1
"""


@pytest.mark.parametrize(
    ("text", "name", "expected"),
    [
        ("4 2 1\n3 7\n\n% third\n1 7 4 2\n3 2\n", "metis", edges(_13=7, _34=2)),
        ("3 1 011 2\n9 9 2 4\n8 8 1 4\n7 7\n", "metis", edges(_12=4)),
        ("3 1 111\n1 9 2 4\n1 8 1 4\n1 7", "metis", edges(_12=4)),
        ("% nets\n2 3 11\n4 1 2 3\n\n6 2 3\n1\n% cells\n1\n1\n", "hmetis", edges(_123=4, _23=6)),
        ("c roads\np sp 3 2\nc arcs\na 1 2 5\na 2 3 6\n", "dimacs", edges(_12=5, _23=6)),
        ("p max 3 2\nn 1 s\nn 3 t\na 1 2 5\na 2 3 1.250\n", "dimacs", edges(_12=5, _23=1.25)),
        (PAJEK, "pajek", edges(ab=2.5, ac=1, c4=1)),
        ("*Vertices 3\n*Matrix\n0 2 0\n2 0 3\n0 3 0\n", "pajek", edges(_12=2, _23=3)),
        ("*Vertices 3 1\n*Matrix\n4 0.5\n", "pajek", edges(_12=4, _13=0.5)),
        (GRAPHML, "graphml", edges(ab=2, abc=5)),
        (
            'Creator "x"\ngraph\n[ multigraph 0 node [ id 1 ] node [ id 2 label "ö" ] # note\n'
            "edge [ source 1 target 2 weight 2 ] edge [ source 2 target 1 weight 3 ] ]",
            "gml",
            {frozenset("1ö"): 5},
        ),
    ],
)
def test_weights_comments_and_format_codes(read, text, name, expected):
    assert weighted(read(text, weight="weight", format=name)) == expected
    assert weighted(read(text.replace("\n", "\r\n"), weight="weight")) == expected


@pytest.mark.parametrize("seed", range(20))
def test_partitioners_files_are_read_right_or_refused_by_name(read, seed):
    rng = random.Random(seed)
    graph = nx.random_regular_graph(3, 8, seed) if seed % 2 else nx.gnm_random_graph(8, 12, seed)
    lists = [[other + 1 for other in graph[vertex]] for vertex in range(8)]
    nets = {frozenset(rng.sample(range(1, 9), 3 if seed % 2 else rng.randint(2, 4))) for _ in range(6)}
    files = {
        "metis": ([(8, 12), *lists], {frozenset((u + 1, v + 1)) for u, v in graph.edges}),
        "hmetis": ([(len(nets), 8), *nets], nets),
    }
    for name, (lines, expected) in files.items():
        text = "".join(" ".join(map(str, line)) + "\n" for line in lines)
        assert set(map(frozenset, insertions(read(text, format=name)))) == expected
        assert set(map(frozenset, insertions(read(text, name=f"graph.{name}")))) == expected
        if len({len(line) for line in lines[1:] if line}) == 1:
            with pytest.raises(InputError, match=f"--format {name} .*--format edges"):
                read(text)
        else:
            assert set(map(frozenset, insertions(read(text, name="data.graph")))) == expected


def test_an_edge_list_that_could_be_hmetis_needs_its_format(read):
    text = "2 3 1\n1 2 3\n3 1 2\n"
    with pytest.raises(InputError, match="--format hmetis or --format edges"):
        read(text)
    assert insertions(read(text, format="edges")) == [{2, 3}, {1, 2}, {1, 3}]


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("3 2\n2\n1 3\n1\n", {"format": "metis"}, "line 4: vertex 1 does not list vertex 3"),
        ("2 1 1\n2 5\n1 6\n", {"format": "metis"}, "does not list vertex . in the same way"),
        ("3 2\n2\n1 3\n", {"format": "metis"}, "call for 4 neighbours, but the lines list 3"),
        ("2 1\n0\n1\n", {"format": "metis"}, "line 2: vertex 0 is not from 1 to 2"),
        ("2 1\n2\n1\n", {"format": "metis", "weight": "weight"}, "gives its edges no weights"),
        ("3 4\n1 2\n", {"format": "hmetis"}, "calls for 3 lines, but 1 follow"),
        ("1 4 7\n1 2\n", {"format": "hmetis"}, "7 is not a format code"),
        ("p edge 3 5\ne 1 2\n", {}, "has 1 edges, but announces 5"),
        ("c\np edge 3 1\ne 1 4\n", {}, "line 3: the index '4' is not from 1 to 3"),
        ("p cnf 3 1\n1 -2 0\n", {}, "DIMACS formula"),
        ("*Vertices 2\n*Edges\n1 2\n*Vertices 2\n*Edges\n1 2\n", {}, "several networks"),
        ("*Vertices 2\n*Edges\n1 2 -1\n", {"weight": "weight"}, "line 3: the weight '-1' is negative"),
        ("graph [ node [ id 1 ] edge [ source 1 target 2 ] ]", {}, "not valid GML.*undefined target"),
        (GRAPHML[:-20], {}, "not valid XML"),
        ("<graphml><graph/><graph/></graphml>", {}, "one GraphML graph, found 2"),
        (
            '::1 - ann [01/Feb/2023:10:00:00 -0500] "GET / HTTP/1.1" 200 5 "-" "curl"\n',
            {},
            "Apache.*export a CSV",
        ),
        ("\ufeffFN Thomson Reuters Web of Science™\nVR 1.0\nPT J\n", {}, "Web of Science.*tab-delimited"),
        ("% Encoding: UTF-8\n\n@InProceedings{a:1,\n  title={T},\n}\n", {}, "BibTeX; export"),
        ("TY  - JOUR\nAU  - Lee, A\n", {}, "RIS"),
    ],
)
def test_faults_are_named(read, text, options, message):
    with pytest.raises(InputError, match=f"data.txt.*{message}"):
        read(text, **options)
