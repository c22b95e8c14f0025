"""The observer's own shares and loads, kept from the stream and from a log of changed shares."""

from typing import NamedTuple

import numpy as np

from cap.stream import Stream
from cap_harness.checks import VerificationError
from cap_harness.checks.compiling import at_most, compiled, inlined
from cap_harness.checks.timeline import Integers

STEP, WITNESS_SIZE, WITNESS_EDGES, LIVE_INCIDENCES = range(4)


class Ledger(NamedTuple):
    """All that the observer keeps to check a (1+ε) certificate."""

    offsets: Integers
    endpoints: Integers
    updates: Integers
    weights: Integers
    units: int  # in one step of weight
    epsilon_numerator: int
    epsilon_denominator: int
    totals: Integers  # indexed by the four constants above
    live: Integers  # by edge
    shares: Integers  # by incidence of the stream
    loads: Integers  # a tournament tree: the leaves start at n, and the largest load is at 1
    members: Integers  # by vertex
    witness: Integers
    # Each live edge is chained to its last endpoint, which finds a set's edges without a pass over all.
    chain_head: Integers
    chain_next: Integers
    sizes: Integers  # the witness's size after each update


def open_ledger(stream: Stream, units: int, numerator: int, denominator: int) -> Ledger:
    """The ledger before the first update, for these units and this ε."""
    n = max(stream.n, 1)
    return Ledger(
        stream.offsets,
        stream.endpoints,
        stream.updates,
        np.ones(stream.edge_count, np.int64) if stream.weights is None else stream.weights,
        units,
        numerator,
        denominator,
        totals=np.zeros(4, np.int64),
        live=np.zeros(stream.edge_count, np.bool_),
        shares=np.zeros(len(stream.endpoints), np.int64),
        loads=np.zeros(2 * n, np.int64),
        members=np.zeros(n, np.bool_),
        witness=np.zeros(n, np.int64),
        chain_head=np.full(n, -1, np.int64),
        chain_next=np.full(stream.edge_count, -1, np.int64),
        sizes=np.zeros(len(stream.updates), np.int32),
    )


@inlined
def _set_share(ledger: Ledger, incidence: int, share: int) -> None:
    node = len(ledger.members) + ledger.endpoints[incidence]
    ledger.loads[node] += share - ledger.shares[incidence]
    ledger.shares[incidence] = share
    while node > 1:
        node //= 2
        largest = max(ledger.loads[2 * node], ledger.loads[2 * node + 1])
        if ledger.loads[node] == largest:
            break
        ledger.loads[node] = largest


@inlined
def _inside(ledger: Ledger, edge: int) -> int:
    """The edge's weight if it lies in the witness, else 0."""
    for incidence in range(ledger.offsets[edge], ledger.offsets[edge + 1]):
        if not ledger.members[ledger.endpoints[incidence]]:
            return 0
    return int(ledger.weights[edge])


@inlined
def _check_mass(ledger: Ledger, edge: int) -> None:
    mass = 0
    for incidence in range(ledger.offsets[edge], ledger.offsets[edge + 1]):
        mass += ledger.shares[incidence]
    if mass != ledger.units * ledger.weights[edge]:
        raise VerificationError("an edge's shares do not sum to b")


@inlined
def _count_witness_edges(ledger: Ledger) -> int:
    count = 0
    for v in ledger.witness[: ledger.totals[WITNESS_SIZE]]:
        while ledger.chain_head[v] >= 0 and not ledger.live[ledger.chain_head[v]]:
            ledger.chain_head[v] = ledger.chain_next[ledger.chain_head[v]]
        edge = ledger.chain_head[v]
        while edge >= 0:
            count += _inside(ledger, edge)
            after = ledger.chain_next[edge]
            while after >= 0 and not ledger.live[after]:
                after = ledger.chain_next[after]
            ledger.chain_next[edge] = after
            edge = after
    return count


@inlined
def _enter_update(ledger: Ledger, update: int) -> None:
    edge, sign = (update, 1) if update >= 0 else (~update, -1)
    begin = ledger.offsets[edge]
    end = ledger.offsets[edge + 1]
    ledger.live[edge] = update >= 0
    ledger.totals[LIVE_INCIDENCES] += sign * (end - begin)
    ledger.totals[WITNESS_EDGES] += sign * _inside(ledger, edge)
    if update >= 0:
        last = ledger.endpoints[end - 1]
        ledger.chain_next[edge] = ledger.chain_head[last]
        ledger.chain_head[last] = edge
    else:
        for incidence in range(begin, end):
            _set_share(ledger, incidence, 0)


@inlined
def _incidence(ledger: Ledger, edge: int, place: int) -> int:
    if not (0 <= edge < len(ledger.live) and ledger.live[edge]):
        raise VerificationError("an edge that is not live holds a share")
    if not 0 <= place < ledger.offsets[edge + 1] - ledger.offsets[edge]:
        raise VerificationError("a share lies outside its edge")
    return int(ledger.offsets[edge] + place)


@inlined
def _enter_shares(ledger: Ledger, changes: Integers) -> None:
    for i in range(0, len(changes), 4):
        incidence = _incidence(ledger, changes[i], changes[i + 1])
        if not 0 <= changes[i + 2] <= ledger.units * ledger.weights[changes[i]]:
            raise VerificationError("a share is outside 0 to b")
        _set_share(ledger, incidence, changes[i + 2])
    for i in range(0, len(changes), 4):
        _check_mass(ledger, changes[i])
        v = ledger.endpoints[ledger.offsets[changes[i]] + changes[i + 1]]
        if ledger.loads[len(ledger.members) + v] != changes[i + 3]:
            raise VerificationError("a load is not the sum of its shares")


@inlined
def _enter_witness(ledger: Ledger, vertices: Integers) -> None:
    for v in ledger.witness[: ledger.totals[WITNESS_SIZE]]:
        ledger.members[v] = False
    for i, v in enumerate(vertices):
        if not 0 <= v < len(ledger.members) or ledger.members[v]:
            raise VerificationError("the witness has an unknown or repeated vertex")
        ledger.members[v] = True
        ledger.witness[i] = v
    ledger.totals[WITNESS_SIZE] = len(vertices)
    ledger.totals[WITNESS_EDGES] = _count_witness_edges(ledger)


@inlined
def _check_certificate(ledger: Ledger, edges: int, size: int, largest_load: int) -> None:
    if edges != ledger.totals[WITNESS_EDGES] or size != ledger.totals[WITNESS_SIZE]:
        raise VerificationError("the witness's edge count or size is wrong")
    if largest_load != ledger.loads[1]:
        raise VerificationError("the largest load is wrong")
    if (size == 0) != (ledger.totals[LIVE_INCIDENCES] == 0):
        raise VerificationError("the witness must be empty exactly when there are no edges")
    if size == 0:
        return
    top = ledger.epsilon_numerator
    bottom = ledger.epsilon_denominator
    if not at_most(edges, size, largest_load, ledger.units):
        raise VerificationError("L is above U")
    if not at_most(largest_load, ledger.units * (bottom + top), edges, size * bottom):
        raise VerificationError("U is above (1+epsilon)L")


@compiled
def follow(ledger: Ledger, log: Integers) -> None:
    """Enter and check each update of a log; cap.engine.trace gives its layout."""
    at = 0
    while at < len(log):
        step = ledger.totals[STEP]
        if step == len(ledger.updates) or not 0 <= log[at] <= (len(log) - at - 5) // 4:
            raise VerificationError("the log is malformed")
        ledger.totals[STEP] += 1
        update = int(ledger.updates[step])
        _enter_update(ledger, update)
        _enter_shares(ledger, log[at + 1 : at + 1 + 4 * log[at]])
        if update >= 0:
            _check_mass(ledger, update)
        at += 1 + 4 * log[at]
        if log[at] > len(log) - at - 4:
            raise VerificationError("the log is malformed")
        if log[at] >= 0:
            _enter_witness(ledger, log[at + 1 : at + 1 + log[at]])
        at += 1 + max(log[at], 0)
        _check_certificate(ledger, log[at], log[at + 1], log[at + 2])
        ledger.sizes[step] = ledger.totals[WITNESS_SIZE]
        at += 3


@compiled
def rescan(ledger: Ledger, shares: Integers, loads: Integers) -> None:
    """Recompute everything from the method's whole allocation, and compare. Overwrites `loads`."""
    if shares.shape[1] != ledger.totals[LIVE_INCIDENCES]:
        raise VerificationError("the allocation does not cover exactly the live edges")
    for v in range(len(loads)):
        if loads[v] != ledger.loads[len(ledger.members) + v]:
            raise VerificationError("a load differs from the ledger")
    inside = 0
    for i in range(shares.shape[1]):
        edge = shares[0, i]
        place = shares[1, i]
        v = shares[2, i]
        share = shares[3, i]
        incidence = _incidence(ledger, edge, place)
        if ledger.endpoints[incidence] != v or ledger.shares[incidence] != share:
            raise VerificationError("a share differs from the ledger")
        loads[v] -= share
        if place == 0:
            _check_mass(ledger, edge)
            inside += _inside(ledger, edge)
    for load in loads:
        if load != 0:
            raise VerificationError("a load is not the sum of its shares")
    if inside != ledger.totals[WITNESS_EDGES]:
        raise VerificationError("the witness's edge count differs from a full recount")
