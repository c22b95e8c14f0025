"""The witness C and the two load bounds that its density sets."""

from cap.engine.state import State
from cap.native import inline, kernel, routine


@inline
def floor_product(mass: int, size: int, numerator: int, denominator: int) -> int:
    """⌊mass/size · numerator/denominator⌋, in steps that stay within 64 bits."""
    whole, rest = mass // size, mass % size
    low = (whole % denominator) * numerator + rest * numerator // size
    return whole // denominator * numerator + low // denominator


@routine
def set_witness_edges(s: State, edges: int) -> None:
    """Set M, and with it the outer capacity c = ⌊(1+ε)bL⌋ and the inner threshold t = ⌊(1+ε/2)bL⌋."""
    s.witness_edges = edges
    mass, size = s.units * edges, max(s.witness_size, 1)
    if s.tight:
        s.capacity = s.threshold = (mass + size - 1) // size
    else:
        top, bottom = s.epsilon_numerator, s.epsilon_denominator
        s.capacity = floor_product(mass, size, bottom + top, bottom)
        s.threshold = floor_product(mass, size, 2 * bottom + top, 2 * bottom)


@kernel
def reset_bounds(s: State) -> None:
    """Compute the capacity and the threshold again, after the units have changed."""
    set_witness_edges(s, s.witness_edges)


@inline
def inside_witness(s: State, first: int) -> bool:
    """Whether the edge with this first incidence lies inside the witness."""
    inside = 1
    for incidence in range(first, first + s.ends[first].size):
        inside &= s.vertices[s.ends[incidence].vertex].in_witness
    return inside != 0


@routine
def install_witness(s: State, start: int, stop: int, edges: int) -> None:
    """Make `queue[start:stop]`, which holds that many edges, the witness."""
    for i in range(s.witness_size):
        s.vertices[s.witness[i]].in_witness = 0
    for i in range(start, stop):
        s.witness[i - start] = s.queue[i]
        s.vertices[s.queue[i]].in_witness = 1
    s.witness_size = stop - start
    s.witness_version += 1
    set_witness_edges(s, edges)
