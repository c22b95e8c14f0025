"""Running a baseline beside a plain record of the live edges."""

from fractions import Fraction

from oracles import count_inside, snapshots


def answers(solver, stream):
    """The solver's answer at each query; it waits there, so its state can be examined."""
    done = 0
    for step in stream.query_steps.tolist():
        solver.advance(done, step)
        done = step
        yield solver.query()


def replay(solver, stream):
    """Each query's live edges and answer, once the answer's own edge count is found true."""
    for edges, answer in zip(snapshots(stream), answers(solver, stream), strict=True):
        vertices = answer.vertices.tolist()
        assert len(set(vertices)) == len(vertices)
        assert bool(vertices) == bool(edges)
        assert answer.edges == count_inside(edges, vertices)
        yield edges, answer


def density(answer):
    return Fraction(answer.edges, max(1, len(answer.vertices)))


def optimum(row):
    """The density in a row of outside results."""
    return Fraction(int(row["numerator"]), int(row["denominator"]))


def ring_items(ring, links):
    """The items of a cyclic list, which must link up both ways and close."""
    items, item = [], int(ring["first"])
    for _ in range(ring["length"]):
        items.append(item)
        item = int(links[item]["next"])
        assert links[item]["previous"] == items[-1]
    assert item == ring["first"]
    assert len(set(items)) == len(items)
    return items


def live_slots(edges):
    """The vertices of each live edge, by slot and then by incidence."""
    slots = {}
    for slot in edges.live[: edges.count].tolist():
        start, size = int(edges.slots[slot]["start"]), int(edges.slots[slot]["size"])
        slots[slot] = {incidence: int(edges.members[incidence]) for incidence in range(start, start + size)}
    return slots


def reachable(successors, roots):
    found, stack = set(roots), list(roots)
    while stack:
        fresh = set(successors[stack.pop()]) - found
        found |= fresh
        stack += fresh
    return found
