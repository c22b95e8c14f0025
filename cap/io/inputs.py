"""From a path to a stream: recognise the format by its content, read it, and apply the recipe.

pyarrow and the other heavy readers load only for the formats that need them.
"""

import logging
import re
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from cap.errors import InputError
from cap.io.base.events import Events
from cap.io.base.locations import CORNELL_FILE, cornell_files, konect_file
from cap.io.base.options import OPTION_KEYS, STREAM_FORMATS, Options, flag
from cap.io.base.unpacking import Files, archive_files, member_source, read_bytes
from cap.io.formats.cornell import Parts, read_cornell
from cap.io.recipes import calendar, graphs
from cap.io.streamfiles import binary, programs
from cap.io.text.decoding import is_web_page, marked_text, quoted, require_clean
from cap.stream import Stream

_RECIPES = {
    "calendar": calendar.calendar_window,
    "toggles": graphs.random_toggles,
    "sliding": graphs.sliding_window,
    "signed": graphs.signed_events,
}
_OPTIONS_OF_SOME_RECIPES = {
    "bin": ("calendar", "sliding"),
    "repeats": ("calendar", "sliding"),
    "weight": ("calendar",),
    "first_bin": ("calendar",),
    "drop_unmatched": ("signed",),
}
_OPTIONS_OF_TEXT = ("header", "delimiter", "sheet")
_JSON = re.compile(rb'\s*(\{|\[\s*[\[{"])')
_DOCUMENTATION = re.compile(r"(readme|licen[sc]e|citation)\b.*", re.IGNORECASE)


def read_input(path: Path, options: Options, repeats: str = "renew") -> Stream:
    """`repeats` is the rule of a calendar window whose options give neither a rule nor weights."""
    content = _read_path(path, options)
    if isinstance(content, Events):
        return apply_recipe(content, options, repeats)
    if set(options.given(*OPTION_KEYS)) - {"encoding", "format"}:
        raise InputError(
            f"{path}: a stream file is taken as written; drop --bin and the other reading options"
        )
    return content


def apply_recipe(events: Events, options: Options, repeats: str = "renew") -> Stream:
    source, recipe = events.origin.source, options.recipe or events.recipe
    if not len(events.members):
        raise InputError(f"{source}: there are no events")
    for key in options.given(*_OPTIONS_OF_SOME_RECIPES):
        if recipe not in _OPTIONS_OF_SOME_RECIPES[key]:
            raise InputError(f"{source}: {flag(key)} does not apply to --recipe {recipe}")
    if recipe == "calendar" and options.repeats is None:
        options = replace(options, repeats=repeats if options.weight is None else "count")
    return _RECIPES[recipe](events, options)


def _read_path(path: Path, options: Options) -> Events | Stream:
    files = cornell_files(path) if options.format in (None, "cornell") else {}
    if not files:
        path = konect_file(path) or path
    if files or path.is_dir():
        parts: Parts = {part: (str(file), partial(read_bytes, file)) for part, file in files.items()}
        return _read_cornell(parts, str(path), options)
    data, source = read_bytes(path), str(path)
    if (members := archive_files(data, source)) is not None and not _is_workbook(members):
        if parts := _cornell_parts(members, source):
            return _read_cornell(parts, source, options)
        name = _only_data_file(members, source)
        data, source = members[name](), member_source(source, name)
        members = archive_files(data, source)
    if members is not None or options.format == "xlsx":
        return _read_workbook(data, source, options)
    if options.format == "cornell":
        return _read_cornell({}, source, options)
    if options.format == "binary" or (options.format is None and data.startswith(binary.MAGIC)):
        return binary.parse_stream(memoryview(data), source)
    if options.format == "parquet" or (options.format is None and data.startswith(b"PAR1\x15")):
        from cap.io.table.frames import read_parquet

        _refuse(options, source, "Parquet", *_OPTIONS_OF_TEXT)
        return read_parquet(data, source, options)
    data = marked_text(data, source, options.encoding)
    return _read_text(data, source, path, options)


def _read_text(text: bytes, source: str, path: Path, options: Options) -> Events | Stream:
    if is_web_page(text):
        raise InputError(f"{source}, line 1: this is a web page or XML, not data that CAP reads")
    if options.format in ("hif", "xgi") or (options.format is None and _JSON.match(text)):
        from cap.io.formats.hypergraph_json import read_json

        _refuse(options, source, "JSON", "sides", *_OPTIONS_OF_TEXT)
        _ignore(options, source, "JSON", "members", "separator")
        return read_json(require_clean(text, source), source, options)
    if (name := options.format or programs.stream_format(text)) in STREAM_FORMATS:
        return programs.read_stream_text(text, str(name), source, path, options.encoding)
    from cap.io.formats.text_table import read_text_table

    _refuse(options, source, "text", "sheet")
    # A tensor's lines look just like an edge list's, so only its name can tell.
    if options.format is None and re.search(r"\.tns(\.gz|\.bz2|\.xz)?$", source):
        options = replace(options, format="tensor")
    return read_text_table(text, source, options)


def _read_workbook(data: bytes, source: str, options: Options) -> Events:
    from cap.io.formats.text_table import read_text_table
    from cap.io.formats.xlsx import sheet_as_csv

    _refuse(options, source, "a workbook", "delimiter")
    sheet, text = sheet_as_csv(data, source, options.sheet)
    layout = None if options.format == "xlsx" else options.format
    return read_text_table(text, source, replace(options, format=layout, delimiter=","), sheet)


def _read_cornell(parts: Parts, source: str, options: Options) -> Events:
    _refuse(options, source, "Cornell files", "sides", "weight", *_OPTIONS_OF_TEXT)
    _ignore(options, source, "Cornell files", "time", "members", "event", "separator")
    return read_cornell(parts, source, options)


def _is_workbook(members: Files) -> bool:
    return "[Content_Types].xml" in members or "mimetype" in members


def _cornell_parts(members: Files, source: str) -> Parts:
    found = [
        (match[2], name) for name in members if (match := CORNELL_FILE.fullmatch(PurePosixPath(name).name))
    ]
    if len(dict(found)) < len(found):
        raise InputError(f"{source}: the archive holds several datasets; unpack the one you want")
    parts = {part: (member_source(source, name), members[name]) for part, name in found}
    return parts if parts.keys() & {"nverts", "simplices"} else {}


def _only_data_file(members: Files, source: str) -> str:
    names = [name for name in members if not _DOCUMENTATION.fullmatch(PurePosixPath(name).name)]
    names = [name for name in names if PurePosixPath(name).name.startswith("out.")] or names  # KONECT's
    if len(names) != 1:
        listing = ", ".join(map(quoted, names[:5])) + ", ..." * (len(names) > 5)
        held = f"{len(names)} files ({listing}); unpack the one you want" if names else "no data file"
        raise InputError(f"{source}: the archive holds {held}")
    return names[0]


def _refuse(options: Options, source: str, kind: str, *keys: str) -> None:
    for key in options.given(*keys):
        raise InputError(f"{source}: {flag(key)} does not apply to {kind}")


def _ignore(options: Options, source: str, kind: str, *keys: str) -> None:
    for key in options.given(*keys):
        logging.getLogger("cap").warning("%s: %s has no effect on %s", source, flag(key), kind)
