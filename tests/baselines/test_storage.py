import subprocess
import sys
from fractions import Fraction

import pytest

from baselines.replaying import answers, replay
from cap import Stream
from cap_baselines.cq import Cq
from cap_baselines.di import Di
from cap_baselines.exact import Exact
from cap_baselines.exactflow import ExactFlow
from cap_baselines.hwc import Hwc
from cap_baselines.idh import Idh
from cap_baselines.improved_dynopt import ImprovedDynOpt
from cap_baselines.insdel import InsDel
from cap_baselines.storage import peak_degrees, peak_edges_by_size
from cap_baselines.udshp import Udshp
from oracles import random_stream, snapshots

HYPERGRAPH_METHODS = [Udshp, Cq, Di, ExactFlow, Exact, Hwc, Idh]
METHODS = [*HYPERGRAPH_METHODS, ImprovedDynOpt, InsDel]
ONE = Fraction(1)


@pytest.mark.parametrize("seed", range(3))
def test_peaks_equal_a_recount(seed):
    stream = random_stream(seed)
    history = list(snapshots(stream))
    degrees = [max(sum(v in edge for edge in edges) for edges in history) for v in range(stream.n)]
    sizes = [max(sum(len(edge) == k for edge in edges) for edges in history) for k in range(stream.rank + 1)]
    assert peak_degrees(stream).tolist() == degrees
    assert peak_edges_by_size(stream).tolist() == sizes


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("n", [0, 1, 3])
def test_a_stream_without_edges(method, n):
    stream = Stream.from_updates(n, [], [], [0, 0])
    assert [len(answer.vertices) for answer in answers(method(stream, ONE), stream)] == [0, 0]


@pytest.mark.parametrize("method", HYPERGRAPH_METHODS)
def test_a_single_vertex(method):
    stream = Stream.from_updates(1, [[0]] * 3, [0, 1, 2, ~1, ~0, ~2], range(7))
    assert [answer.edges for _, answer in replay(method(stream, ONE), stream)] == [0, 1, 2, 3, 2, 1, 0]


@pytest.mark.parametrize("method", [Udshp, Hwc, Idh])
def test_storage_beyond_32_bit_indexes_is_a_memory_error(method):
    stream = Stream.from_updates(2, [[0, 1]] * 2000, range(2000), [])
    with pytest.raises(MemoryError, match="the limit is 2,147,483,647"):
        method(stream, Fraction(1, 10**6))


def test_dynamic_methods_import_no_solver_library():
    modules = ", ".join(
        f"cap_baselines.{name}" for name in ("udshp", "cq", "improved_dynopt", "insdel", "hwc", "idh")
    )
    code = f"import sys, {modules}; print({{'ortools', 'pulp'}} & sys.modules.keys())"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout == "set()\n"
