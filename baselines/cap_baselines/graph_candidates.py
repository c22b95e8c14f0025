"""Dense sets read off a whole graph: by load order and by peeling."""

from typing import Annotated

import numpy as np

from cap.native import Int32s, Struct, Vector, inline, kernel
from cap_baselines import heaps
from cap_baselines.orientation import Orientation
from cap_baselines.storage import reserve


class Orders(Struct):
    """Two orders of the vertices. Both omit isolated ones, which no densest prefix or suffix holds."""

    by_load: Int32s
    by_peeling: Int32s
    load_ends: Int32s
    places: Int32s
    heap: Annotated[Vector, heaps.HEAP]
    entries: Annotated[Vector, heaps.ENTRY]


def empty_orders(graph: Orientation) -> Orders:
    """Space for ordering the graph's vertices by load and by peeling."""
    n = len(graph.load)
    return Orders(
        load_ends=reserve(len(graph.arcs) + 1, np.int32),
        heap=reserve(1, heaps.HEAP),
        entries=reserve(n, heaps.ENTRY),
        **{name: reserve(n, np.int32) for name in ("by_load", "by_peeling", "places")},
    )


def ordered_candidates(graph: Orientation, orders: Orders) -> list[tuple[Vector, int]]:
    """The densest prefix by falling load and the densest suffix of a peeling, with their edge counts."""
    count, size, prefix_edges, first, suffix_edges = _order_both_ways(graph, orders)
    return [(orders.by_load[:size], prefix_edges), (orders.by_peeling[first:count], suffix_edges)]


@inline
def _sort_by_load(graph: Orientation, orders: Orders) -> int:
    """Sort by falling load and then by number, counting; return the number of vertices sorted."""
    load, degree, ends = graph.load, graph.degree, orders.load_ends
    for value in range(graph.top + 1):
        ends[value] = 0
    count = 0
    for vertex in range(len(load)):
        if degree[vertex] > 0:
            ends[load[vertex]] += 1
            orders.by_peeling[count] = vertex
            count += 1
    for value in range(graph.top, 0, -1):
        ends[value - 1] += ends[value]
    for position in range(count - 1, -1, -1):
        vertex = orders.by_peeling[position]
        ends[load[vertex]] -= 1
        orders.by_load[ends[load[vertex]]] = vertex
        orders.places[vertex] = ends[load[vertex]]
    return count


@inline
def _densest_prefix(graph: Orientation, orders: Orders, count: int) -> tuple[int, int, int]:
    """The prefix's size and edges, and the edges of the whole graph."""
    arcs, places = graph.arcs, orders.places
    inside, best_size, best_inside = 0, 1, 0
    for position in range(count):
        vertex = orders.by_load[position]
        for arc in range(graph.start[vertex], graph.start[vertex] + graph.degree[vertex]):
            inside += places[arcs[arc].neighbour] < position
        if inside * best_size > best_inside * (position + 1):
            best_size, best_inside = position + 1, inside
    return best_size, best_inside, inside


@inline
def _densest_suffix(graph: Orientation, orders: Orders, count: int, inside: int) -> tuple[int, int]:
    """Peel the vertex of least degree, the smallest on ties; return the best suffix's start and edges."""
    heap, entries, places = orders.heap[0], orders.entries, orders.places
    for position in range(count):
        vertex = orders.by_peeling[position]
        heaps.push(heap, entries, places, -graph.degree[vertex], vertex)
    best_first, best_inside = 0, inside
    for position in range(count):
        if inside * (count - best_first) > best_inside * (count - position):
            best_first, best_inside = position, inside
        vertex = entries[0].item
        orders.by_peeling[position] = vertex
        inside += entries[0].priority
        heaps.discard(heap, entries, places, vertex)
        places[vertex] = -1
        for arc in range(graph.start[vertex], graph.start[vertex] + graph.degree[vertex]):
            other = graph.arcs[arc].neighbour
            place = places[other]
            if place >= 0:
                heaps.sift_up(heap, entries, places, place, entries[place].priority + 1, other)
    return best_first, best_inside


@kernel
def _order_both_ways(graph: Orientation, orders: Orders) -> tuple[int, int, int, int, int]:
    count = _sort_by_load(graph, orders)
    size, prefix_edges, all_edges = _densest_prefix(graph, orders, count)
    first, suffix_edges = _densest_suffix(graph, orders, count, all_edges)
    return count, size, prefix_edges, first, suffix_edges
