"""From a dataset entry of the config to its stream. Readers and the network load only when needed."""

from collections.abc import Mapping
from pathlib import Path

from cap.errors import InputError
from cap.io.base.options import Options
from cap.io.base.sources import input_files, refuse_lfs_pointer
from cap.io.recipes.calendar import CountedEventsCallback
from cap.io.recipes.exclusion import stream_without_excluded
from cap.io.recipes.schedules import first_bins, first_updates
from cap.stream import Stream
from cap_datasets.fetching.sources import Entry, RawFile, find_files, sources

ENTRY_REPEATS = "skip"
"""An entry follows the paper's recipe unless it says otherwise, so that its stream never changes."""

UNEXPECTED_STATISTICS = ", but expected "
"""Stands in the stored reason of a dataset that came out with other statistics."""


def is_at_hand(entry: Entry, raw_dir: Path) -> bool:
    """Whether the dataset can be built without the network."""
    return "generate" in entry or bool(local_files(entry, raw_dir))


def has_address(entry: Entry) -> bool:
    """Whether some complete copy of the data can be downloaded."""
    return any(all(file.url or file.optional for file in files) for files in sources(entry))


def local_files(entry: Entry, raw_dir: Path) -> list[Path]:
    """The raw files that would be read now; none if the data is generated or missing."""
    if "generate" in entry:
        return []
    if "path" in entry:
        return input_files(Path(entry["path"]).expanduser())
    found = list(find_files(entry, raw_dir).values())
    return input_files(found[0]) if found else []


def fetch(code: str, entry: Entry, raw_dir: Path, offline: bool) -> None:
    """Download the dataset into `raw_dir`, unless it is at hand."""
    if is_at_hand(entry, raw_dir):
        return
    if "path" in entry:
        raise InputError(f"dataset {code}: there is no data at {Path(entry['path']).expanduser().absolute()}")
    if not has_address(entry):
        names = " and ".join(file.name for file in sources(entry)[0])
        raise InputError(
            f"dataset {code} has no download: put {names} in {raw_dir} or in a folder that CAP_DATA lists"
        )
    failures = []
    for files in sources(entry):
        problem = "offline" if offline else _download_set(files, raw_dir)
        if problem is None:
            return
        wanted = [f"{file.name} from {file.url or 'its publisher'}" for file in files if not file.optional]
        failures.append(f"{' and '.join(wanted)} ({problem})")
    raise InputError(
        f"dataset {code} is missing: get {', or '.join(failures)}, "
        f"and put it in {raw_dir} or in a folder that CAP_DATA lists"
    )


def build_dataset(
    code: str, entry: Entry, raw_dir: Path, offline: bool, on_counted: CountedEventsCallback | None = None
) -> Stream:
    """Fetch, verify and build a dataset, compare it with its expected statistics, and apply its slice."""
    if "generate" in entry:
        from cap_datasets.synthetic import generate

        stream = generate(**entry["generate"], repeats=entry.get("repeats", ENTRY_REPEATS))
        stream = stream_without_excluded(stream, Options.from_entry(entry), f"dataset {code}")
    else:
        from cap.io.inputs import read_input

        options = Options.from_entry(entry)
        fetch(code, entry, raw_dir, offline)
        stream = read_input(_verified_input(entry, raw_dir), options, ENTRY_REPEATS, on_counted)
    expected = entry.get("expected", {})
    row = table_row(stream)
    if any(row[key] != value for key, value in expected.items()):
        raise InputError(
            f"dataset {code}: built {format_row(row)}{UNEXPECTED_STATISTICS}{format_row(expected)}"
        )
    return apply_slice(stream, entry.get("slice", {}))


def apply_slice(stream: Stream, limits: Mapping[str, int]) -> Stream:
    """The start of a stream, up to a number of bins or of updates."""
    if "bins" in limits:
        stream = first_bins(stream, limits["bins"])
    return first_updates(stream, limits["updates"]) if "updates" in limits else stream


def table_row(stream: Stream) -> dict[str, int]:
    """The stream's statistics as the paper's Table 1 gives them."""
    return {
        "n": stream.n,
        "rank": stream.rank,
        "peak_edges": stream.peak_edges,
        "updates": len(stream.updates),
        "queries": len(stream.query_steps),
    }


def format_row(row: Mapping[str, int]) -> str:
    return " ".join(f"{key}={value}" for key, value in row.items())


def _download_set(files: list[RawFile], raw_dir: Path) -> str | None:
    """Download what is missing of one set of files; if that fails, say why."""
    from cap_datasets.fetching.download import DownloadError, download

    for file in files:
        try:
            if not file.find(raw_dir):
                download(file, raw_dir / file.name)
        except DownloadError as error:
            if not file.optional:
                return str(error)
    return None


def _verified_input(entry: Entry, raw_dir: Path) -> Path:
    if "path" in entry:
        path = Path(entry["path"]).expanduser()
        if "sha256" in entry and not path.is_file():
            raise InputError(f"{path}: sha256 is the checksum of one file, and this is not a file")
        found = {RawFile(path.name, sha256=entry.get("sha256")): path}
    else:
        found = find_files(entry, raw_dir)
    for file, path in found.items():
        # An unpacked copy has no published checksum; the expected statistics still check it.
        if path.name == Path(file.name).name and (problem := file.mismatch(path)):
            with path.open("rb") as content:
                refuse_lfs_pointer(content.read(100), str(path))
            raise InputError(f"{path}: {problem}; replace or delete the file")
    return next(iter(found.values()))
