"""Streams as plain Python values, for comparing."""


def transcript(stream):
    """("+", names), ("-", names) and ("=", label), in order."""
    names = stream.names or range(stream.n)
    lines = []
    for step, update in enumerate(stream.updates.tolist()):
        edge = frozenset(names[vertex] for vertex in stream.edge(max(update, ~update)))
        lines.append((step, 1, ("+" if update >= 0 else "-", edge)))
    queries = zip(stream.query_steps.tolist(), stream.query_labels, strict=True)
    lines += [(step, 0, ("=", label)) for step, label in queries]
    return [line for *_, line in sorted(lines, key=lambda item: item[:2])]


def insertions(stream):
    return [set(edge) for sign, edge in transcript(stream) if sign == "+"]


def contents(stream):
    arrays = (stream.offsets, stream.endpoints, stream.times, stream.updates, stream.query_steps)
    lists = [array.tolist() for array in arrays]
    return stream.n, stream.rank, lists, list(stream.query_labels), stream.names, stream.query_windows
