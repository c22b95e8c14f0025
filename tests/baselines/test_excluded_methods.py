import math
from collections import Counter
from fractions import Fraction

import pytest

from baselines.replaying import density, live_slots, reachable, replay, ring_items
from cap_baselines.hwc import Hwc
from cap_baselines.idh import Idh
from oracles import brute_force_optimum, count_inside, random_stream


@pytest.mark.parametrize("epsilon", [Fraction(1), Fraction(1, 4)])
@pytest.mark.parametrize("sizes", [(2,), (1, 2, 3)])
@pytest.mark.parametrize("seed", range(2))
def test_hwc_leaves_no_vertex_that_must_move_and_answers_its_densest_level(seed, sizes, epsilon):
    stream = random_stream(seed, n=8, sizes=sizes, length=220)
    solver, top = Hwc(stream, epsilon), math.ceil(math.log(8) / math.log1p(epsilon)) + 4
    for edges, answer in replay(solver, stream):
        sets = {frozenset(vertex for edge in edges for vertex in edge)}
        for guess, levels in enumerate(solver.structures.vertex_level.reshape(-1, 8).tolist()):
            bound = (1 + epsilon) ** guess
            counts = Counter((v, min(levels[u] for u in edge)) for edge in edges for v in edge)
            for vertex, level in enumerate(levels):
                assert level == top or counts[vertex, level] < stream.rank * (1 + 3 * epsilon) * bound
                assert level == 0 or counts[vertex, level] + counts[vertex, level - 1] >= math.floor(bound)
            sets |= {frozenset(v for v in range(8) if levels[v] >= level) for level in levels if level}
        assert density(answer) == max(Fraction(count_inside(edges, s), max(1, len(s))) for s in sets)
    assert solver.counters()["vertex_moves"] > 0


@pytest.mark.parametrize("epsilon", [Fraction(1), Fraction(1, 5)])
@pytest.mark.parametrize("seed", range(5))
def test_idh_leaves_no_steep_path_and_meets_its_guarantee(seed, epsilon):
    stream = random_stream(seed)
    solver, count = Idh(stream, epsilon), math.ceil((1 + epsilon) * stream.rank / epsilon)
    for edges, answer in replay(solver, stream):
        assert brute_force_optimum(edges) <= min(answer.upper, (1 + epsilon) * density(answer))
        slots, load = live_slots(solver.edges), solver.state.load.tolist()
        owned = [ring_items(ring, solver.state.copies) for ring in solver.state.owned]
        assert list(map(len, owned)) == load
        assert Counter(copy // count for copies in owned for copy in copies) == dict.fromkeys(slots, count)
        steps = [{vertex for copy in copies for vertex in slots[copy // count].values()} for copies in owned]
        for vertex in range(stream.n):
            assert min(load[other] for other in reachable(steps, [vertex])) >= load[vertex] - 1
        tops = [vertex for vertex in range(stream.n) if edges and load[vertex] == max(load)]
        assert set(answer.vertices.tolist()) == reachable(steps, tops)
