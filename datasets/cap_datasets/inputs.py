"""From a path to a stream: recognise the format by its content, read it, and apply the recipe."""

import re
from pathlib import Path

from cap.errors import InputError
from cap.stream import Stream
from cap_datasets.events import Events
from cap_datasets.fetching.locations import cornell_files
from cap_datasets.options import Options
from cap_datasets.readers import cornell, edge_list, hypergraph_json, table
from cap_datasets.readers.text import clean_text, is_web_page, read_bytes
from cap_datasets.recipes import calendar, graphs
from cap_datasets.streamfiles import binary, programs

_RECIPES = {
    "calendar": calendar.calendar_window,
    "toggles": graphs.random_toggles,
    "sliding": graphs.sliding_window,
    "signed": graphs.signed_events,
}
_OPTIONS_OF_SOME_RECIPES = {
    "bin": ("calendar", "sliding"),
    "first_bin": ("calendar",),
    "drop_unmatched": ("signed",),
}


def read_input(path: Path, options: Options) -> Stream:
    content = _read(path, options)
    if isinstance(content, Events):
        return apply_recipe(content, options)
    if options != Options(encoding=options.encoding):
        raise InputError(
            f"{path}: a stream file is taken as written; drop --bin and the other reading options"
        )
    return content


def apply_recipe(events: Events, options: Options) -> Stream:
    source, recipe = events.origin.source, options.recipe or events.recipe
    if not len(events.members):
        raise InputError(f"{source}: there are no events")
    if recipe is None:
        raise InputError(
            f"{source}: the third column holds only +1 and -1; give --recipe signed if -1 deletes an edge, "
            "or --recipe calendar if it is a weight"
        )
    for key, recipes in _OPTIONS_OF_SOME_RECIPES.items():
        if recipe not in recipes and getattr(options, key) is not getattr(Options, key):
            raise InputError(f"{source}: --{key.replace('_', '-')} does not apply to --recipe {recipe}")
    return _RECIPES[recipe](events, options)


def _read(path: Path, options: Options) -> Events | Stream:
    source = str(path)
    if (files := cornell_files(path)) or path.is_dir():
        return cornell.read_cornell_files(files, source, options)
    data = read_bytes(path)
    if data.startswith(binary.MAGIC):
        return binary.parse_stream(memoryview(data), source)
    if cornell.is_archive(data):
        return cornell.read_cornell_archive(data, source, options)
    text = clean_text(data, source, options.encoding)
    del data
    if is_web_page(text):
        raise InputError(f"{source}, line 1: this is a web page or XML, not data that CAP reads")
    if re.match(rb'\s*(\{|\[\s*[\[{"])', text):
        return hypergraph_json.read_json(text, source, options)
    if (stream := programs.read_stream_text(text, path, options.encoding)) is not None:
        return stream
    if header := table.find_header(text, options):
        return table.read_table(text, source, header, options)
    if options.members is not None:
        raise InputError(f"{source}: no header row near the top has the column that --members names")
    return edge_list.read_edge_list(text, source, options)
