"""From a path to a stream: unpack it, recognise its format, read it, and apply the recipe."""

import re
from dataclasses import replace
from functools import partial
from pathlib import Path, PurePosixPath

from cap.errors import InputError
from cap.io import formats
from cap.io.base.events import Events
from cap.io.base.messages import listing, quoted
from cap.io.base.options import OPTION_KEYS, Options, refuse_options
from cap.io.base.sources import (
    ONE_FILE,
    Document,
    Files,
    archive_files,
    check_lines,
    check_vertex_count,
    cornell_files,
    konect_file,
    member_source,
    out_of_memory,
    parquet_files,
    read_bytes,
    source_name,
)
from cap.io.formats import cornell
from cap.io.formats.recognition import BINARY_FORMATS, STARTS, binary_format, text_format
from cap.io.recipes import apply_recipe
from cap.io.recipes.calendar import CountedEventsCallback
from cap.io.recipes.exclusion import stream_without_excluded
from cap.io.text.decoding import is_web_page, marked_text
from cap.stream import Stream

_MOST_BLANK = 10**6
_OFFICE_FILES = {"[Content_Types].xml", "mimetype"}
"""Either marks a workbook, or another office file, which is then refused as such and not as an archive."""
_XML_ENCODING = re.compile(rb"""<\?xml [^>]*encoding=["']((?!(?i:utf))[\w.-]+)""")
_DOCUMENTATION = re.compile(r"(readme|licen[sc]e|citation)\b.*", re.IGNORECASE)


def read_input(
    path: Path, options: Options, repeats: str = "renew", on_counted: CountedEventsCallback | None = None
) -> Stream:
    """Read the file or folder at `path` as a stream.

    `repeats` is the rule of a calendar window whose options give neither a rule nor weights.
    """
    try:
        content = _read_path(path, options)
        if isinstance(content, Events):
            content = content if on_counted else replace(content, rows=None)  # which frees the file's text
            return apply_recipe(content, options, repeats, on_counted)
    except MemoryError:
        raise out_of_memory(str(path)) from None
    check_vertex_count(content, str(path))
    if set(options.given(*OPTION_KEYS)) - {"encoding", "format", "exclude"}:
        raise InputError(
            f"{path}: a stream file is taken as written; drop --bin and the other reading options"
        )
    return stream_without_excluded(content, options, str(path))


def _read_path(path: Path, options: Options) -> Events | Stream:
    files = cornell_files(path) if options.format in (None, "cornell") else {}
    if files:
        parts = {part: (str(file), partial(read_bytes, file)) for part, file in files.items()}
        return cornell.read_parts(parts, str(path), options)
    if options.format in (None, "parquet") and (parquet_parts := parquet_files(path)):
        from cap.io.formats.parquet import read_folder

        return read_folder(path, parquet_parts, options)
    path = konect_file(path) or path
    if path.is_dir():
        cause = "the folder holds no Parquet files, KONECT's out.NAME or Cornell's NAME-nverts.txt"
        raise InputError(f"{path}: {cause}; for CSV files, {ONE_FILE}")

    document = Document(read_bytes(path), source_name(path), path)
    archived = archive_files(document.data, document.source)
    if archived is not None and not archived.keys() & _OFFICE_FILES:
        if archived_parts := cornell.archived_parts(archived, document.source):
            return cornell.read_parts(archived_parts, document.source, options)
        only = _only_data_file(archived, document.source)
        document = Document(archived[only](), member_source(document.source, only), path)
        archived = archive_files(document.data, document.source)
    if archived is not None:  # --format may then give the layout of the sheet
        from cap.io.formats import xlsx

        return xlsx.read(document, options)

    name = options.format or binary_format(document.data)
    if name not in BINARY_FORMATS:
        document = _as_text(document, options)
        name = name or text_format(document, options)
    return formats.read(document, replace(options, format=name))


def _as_text(document: Document, options: Options) -> Document:
    source = document.source
    refuse_options(options, source, "text", "sheet")
    check_lines(document.data, source)
    from cap.io.formats.unsupported import refuse_binary, refuse_unsupported

    refuse_binary(document)
    declared = _XML_ENCODING.match(document.data)
    encoding = options.encoding or (declared[1].decode() if declared else None)
    document = replace(document, data=marked_text(document.data, source, encoding))
    if len(document.data) > _MOST_BLANK and document.data[:_MOST_BLANK].isspace():
        raise InputError(f"{source}: the first {_MOST_BLANK:,} bytes are blank")
    if is_web_page(document.data) and not STARTS["graphml"].match(document.data):
        refuse_unsupported(document, Options())  # whatever format was asked for
    return document


def _only_data_file(files: Files, source: str) -> str:
    names = [name for name in files if not _DOCUMENTATION.fullmatch(PurePosixPath(name).name)]
    names = [name for name in names if PurePosixPath(name).name.startswith("out.")] or names  # KONECT's
    if not names:
        raise InputError(f"{source}: the archive holds no data file")
    if len(names) > 1:
        held = listing(list(map(quoted, names)), 5)
        raise InputError(f"{source}: the archive holds {len(names)} files ({held}); unpack the one you want")
    return names[0]
