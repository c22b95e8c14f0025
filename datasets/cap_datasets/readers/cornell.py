"""Cornell's triples: edge sizes, their vertices end to end, and times, with optional vertex labels."""

import tarfile
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from io import BytesIO
from pathlib import Path, PurePosixPath

import numpy as np

from cap.errors import InputError
from cap.stream import Label
from cap_datasets.arrays import Array, Rows, first_true, number_ascending
from cap_datasets.events import Events, Origin
from cap_datasets.fetching.locations import CORNELL_FILE, CORNELL_LABELS, CORNELL_PARTS
from cap_datasets.options import Options
from cap_datasets.readers.integer_text import parse_lines
from cap_datasets.readers.text import clean_text, quoted, read_bytes


def read_cornell_files(files: Mapping[str, Path], source: str, options: Options) -> Events:
    sources = {part: str(file) for part, file in files.items()}
    return _read(source, sources, lambda part: read_bytes(files[part]), options)


def is_archive(data: bytes) -> bool:
    return data[257:263] in (b"ustar\0", b"ustar ")


def read_cornell_archive(data: bytes, source: str, options: Options) -> Events:
    """Read the expected members of a tar archive in memory; nothing is extracted to disk."""
    try:
        with tarfile.open(fileobj=BytesIO(data)) as archive:
            members = {}
            for member in archive:
                match = CORNELL_FILE.fullmatch(PurePosixPath(member.name).name)
                if match and member.isfile():
                    if match[2] in members:
                        raise InputError(
                            f"{source}: the archive holds several datasets; unpack the one you want"
                        )
                    members[match[2]] = member
    except tarfile.TarError as error:
        raise InputError(f"{source}: the archive is truncated or damaged ({error})") from None

    def content(part: str) -> bytes:
        return data[members[part].offset_data : members[part].offset_data + members[part].size]

    return _read(
        source, {part: f"{source}:{member.name}" for part, member in members.items()}, content, options
    )


def _read(
    source: str, sources: Mapping[str, str], content: Callable[[str], bytes], options: Options
) -> Events:
    def text(part: str) -> bytes:
        # A stray byte in a label should not stop a run that does not need the labels.
        return clean_text(content(part), sources[part], options.encoding, lenient=part == CORNELL_LABELS)

    if missing := [f"NAME-{part}.txt" for part in CORNELL_PARTS if part not in sources]:
        raise InputError(f"{source}: a Cornell dataset also needs {' and '.join(missing)}")
    sizes, origin = _column(text("nverts"), sources["nverts"])
    if (row := first_true((sizes < 1) | (sizes >= 2**31))) is not None:
        raise origin.error(row, f"an edge cannot have {sizes[row]} vertices")
    vertices, vertex_origin = _column(text("simplices"), sources["simplices"])
    _check_length(vertex_origin, len(vertices), int(sizes.sum()), "vertices", origin)
    ids, vertices = number_ascending(vertices)
    times, time_origin = _times(text("times"), sources["times"], options)
    _check_length(time_origin, len(times), len(sizes), "times", origin)
    names = ids.tolist()
    if CORNELL_LABELS in sources:
        names = _labelled(names, text(CORNELL_LABELS), sources[CORNELL_LABELS])
    return Events(origin=origin, members=Rows.from_sizes(sizes, vertices), names=names, times=times)


def _column(text: bytes, source: str) -> tuple[Array, Origin]:
    lines = parse_lines(text, source)
    sizes = lines.sizes
    if (line := first_true(sizes > 1)) is not None:
        raise Origin(source).error(line, f"expected one number, found {sizes[line]}")
    return lines.values, Origin(source, None if sizes.all() else np.flatnonzero(sizes) + 1)


def _times(text: bytes, source: str, options: Options) -> tuple[Array, Origin]:
    try:
        return _column(text, source)
    except InputError:  # fractions or dates, or else a fault that the general parser reports too
        from cap_datasets.readers.times import parse_times

        lines = np.array([line.strip() for line in text.decode().split("\n")], object)
        filled = np.flatnonzero(lines != "")
        origin = Origin(source).take(filled)
        return parse_times(lines[filled], origin, options), origin


def _check_length(origin: Origin, found: int, wanted: int, what: str, sizes: Origin) -> None:
    cause = f"the file has {found:,} {what}, but {sizes.source} calls for {wanted:,}"
    if found != wanted:
        raise (
            origin.error(min(found - 1, wanted), cause) if found else InputError(f"{origin.source}: {cause}")
        )


def _labelled(ids: list[int], text: bytes, source: str) -> Sequence[Label]:
    """Each vertex's label, followed by its id where labels alone would not tell vertices apart."""
    labels = {}
    for index, line in enumerate(text.decode().split("\n")):
        if fields := line.split(maxsplit=1):
            try:
                labels[int(fields[0])] = "".join(fields[1:]).strip()
            except ValueError:
                raise Origin(source).error(index, f"expected 'id label', found {quoted(line)}") from None
    names = [labels.get(vertex) or str(vertex) for vertex in ids]
    uses = Counter(names)
    return [
        name if uses[name] == 1 else f"{name} ({vertex})" for name, vertex in zip(names, ids, strict=True)
    ]
