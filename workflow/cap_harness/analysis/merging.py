"""The runs of several results folders as one table, in which none is hidden or averaged with another's.

Where two folders mean different things by one name, the first keeps it for itself, so that the paper's claims
go by that folder. A method's title then names its folder on both sides.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence

from cap_harness.analysis.runs import CellKey, Row, cell_of, kinds_of
from cap_harness.results.runs_format import CONTROL_SUFFIX, STREAM_STATISTICS

RunsByCell = dict[CellKey, list[Row]]


def merged(folders: Mapping[str, Sequence[Row]]) -> list[Row]:
    """The rows of each folder, by its label. Runs that two folders share, as copies do, are kept once."""
    cells: RunsByCell = {}
    contested: set[str] = set()
    subjects: list[str] = []
    for number, (label, given) in enumerate(folders.items(), 1):
        known = [run for runs in cells.values() for run in runs]
        runs = [run | {"source": run["source"] or label} for run in given]
        runs = _with_experiments_apart(runs, known, number)
        runs = _with_datasets_apart(runs, known, label)
        clashing = _clashing_methods(_by_cell(runs), cells)
        contested |= clashing | {f"{method} ({label})" for method in clashing}
        runs = [_under_own_name(run, clashing, label) for run in runs]
        subjects += [run["subject"] for run in runs[:1]]
        for cell, own in _by_cell(runs).items():
            cells[cell] = _joined(cells.get(cell, []), own)
    subject = next((name for name in subjects if name not in ("", "cap")), "cap")
    rows = [run | {"subject": subject} for runs in cells.values() for run in runs]
    return _with_titles_apart(rows, contested)


def _by_cell(runs: Iterable[Row]) -> RunsByCell:
    cells: RunsByCell = {}
    for run in runs:
        cells.setdefault(cell_of(run), []).append(run)
    return cells


def _method(run: Row) -> str:
    return run["method"].removesuffix(CONTROL_SUFFIX)


def _has_result(runs: Iterable[Row]) -> bool:
    return any(run["status"] not in ("not-run", "no-runs") for run in runs)


def _measurements(runs: Iterable[Row]) -> list[tuple[str, ...]]:
    return [(run["status"], run["started"], run["wall_seconds"], run["machine"]) for run in runs]


def _differing(
    runs: Iterable[Row], known: Iterable[Row], facts: Callable[[Row], dict[tuple[str, ...], str]]
) -> set[str]:
    """The names about which two sets of runs state different facts. Each fact's key starts with its name."""
    stated: dict[tuple[str, ...], set[str]] = {}
    for run in known:
        for key, value in facts(run).items():
            if value:
                stated.setdefault(key, set()).add(value)
    return {
        key[0]
        for run in runs
        for key, value in facts(run).items()
        if value and value not in stated.get(key, {value})
    }


def _with_experiments_apart(runs: list[Row], known: list[Row], number: int) -> list[Row]:
    earlier = kinds_of(known)
    clashing = {name for name, like in kinds_of(runs).items() if earlier.get(name, like) != like}

    def renamed(words: str) -> str:
        parts = (word.partition(":") for word in words.split())
        return " ".join(
            name + f"-{number}" * (name in clashing) + colon + rest for name, colon, rest in parts
        )

    return [run | {column: renamed(run[column]) for column in ("experiments", "likes")} for run in runs]


def _with_datasets_apart(runs: list[Row], known: list[Row], label: str) -> list[Row]:
    def facts(run: Row) -> dict[tuple[str, ...], str]:
        columns = ("data_kind", "dataset_title", "stream_sha256", *STREAM_STATISTICS)
        return {
            (run["dataset"], run["query_factor"], run["vertex_percent"], name): run[name] for name in columns
        }

    clashing = _differing(runs, known, facts)
    return [
        run | {name: f"{run[name]} ({label})" for name in ("dataset", "dataset_title")}
        if run["dataset"] in clashing
        else run
        for run in runs
    ]


def _clashing_methods(new: RunsByCell, known: RunsByCell) -> set[str]:
    """The methods that are another method or version here, or that have other runs of one same cell."""

    def facts(run: Row) -> dict[tuple[str, ...], str]:
        return {(run["method"], name): run[name] for name in ("method_title", "guarantee", "code")}

    flat = [[run for runs in cells.values() for run in runs] for cells in (new, known)]
    return {method.removesuffix(CONTROL_SUFFIX) for method in _differing(flat[0], flat[1], facts)} | {
        _method(runs[0])
        for cell, runs in new.items()
        if _has_result(runs)
        and _has_result(known.get(cell, []))
        and _measurements(runs) != _measurements(known[cell])
    }


def _under_own_name(run: Row, clashing: set[str], label: str) -> Row:
    if run["subject"] in clashing:
        run = run | {"subject": f"{run['subject']} ({label})"}
    return run | {"method": _labelled(run["method"], label)} if _method(run) in clashing else run


def _labelled(name: str, label: str) -> str:
    return f"{name.removesuffix(CONTROL_SUFFIX)} ({label})" + CONTROL_SUFFIX * name.endswith(CONTROL_SUFFIX)


def _joined(earlier: list[Row], later: list[Row]) -> list[Row]:
    """One cell's rows, in the experiments of both sides. At most one side has runs that the other lacks."""
    if not earlier:
        return later
    kept = later if _has_result(later) and not _has_result(earlier) else earlier
    lists = {}
    for column in ("experiments", "likes"):
        words: dict[str, str] = {}
        for word in " ".join(side[0][column] for side in (kept, earlier, later)).split():
            words.setdefault(word.partition(":")[0], word)
        lists[column] = " ".join(words.values())
    return [run | lists for run in kept]


def _with_titles_apart(runs: list[Row], contested: set[str]) -> list[Row]:
    """Add its folder to the title of each method that is contested, or that shares its title with another."""
    sources: dict[str, dict[str, None]] = {}
    names: dict[str, set[str]] = {}
    for run in runs:
        sources.setdefault(_method(run), {})[run["source"]] = None
        names.setdefault(run["method_title"], set()).add(_method(run))
    return [
        run | {"method_title": _labelled(run["method_title"], ", ".join(sources[_method(run)]))}
        if _method(run) in contested or len(names[run["method_title"]]) > 1
        else run
        for run in runs
    ]
