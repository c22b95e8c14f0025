"""The recipes, which turn timed events into insertions, deletions and queries. `apply_recipe` picks one."""

from dataclasses import replace

from cap.errors import InputError
from cap.io.base.events import Events
from cap.io.base.messages import flag
from cap.io.base.options import Options
from cap.io.recipes.calendar import CountedEventsCallback, calendar_window
from cap.io.recipes.exclusion import events_without_excluded, stream_without_excluded
from cap.io.recipes.graphs import random_toggles, signed_events, sliding_window
from cap.stream import Stream

_GRAPH_RECIPES = {
    "toggles": random_toggles,
    "sliding": sliding_window,
    "signed": signed_events,
}
_OPTIONS_OF_SOME_RECIPES = {
    "bin": ("calendar", "sliding"),
    "repeats": ("calendar", "sliding"),
    "weight": ("calendar",),
    "first_bin": ("calendar",),
    "split_events": ("calendar",),
    "drop_unmatched": ("signed",),
}


def check_options(recipe: str, options: Options, source: str) -> None:
    """Refuse an option that the recipe would ignore."""
    for key in options.given(*_OPTIONS_OF_SOME_RECIPES):
        if recipe not in _OPTIONS_OF_SOME_RECIPES[key]:
            raise InputError(f"{source}: {flag(key)} does not apply to --recipe {recipe}")


def apply_recipe(
    events: Events, options: Options, repeats: str = "renew", on_counted: CountedEventsCallback | None = None
) -> Stream:
    """Turn events into a stream. `repeats` is the rule if the options give neither one nor weights."""
    source = events.origin.source
    recipe = options.recipe or events.recipe
    if not len(events.members):
        raise InputError(f"{source}: there are no events")
    check_options(recipe, options, source)
    if recipe != "calendar":
        return stream_without_excluded(_GRAPH_RECIPES[recipe](events, options), options, source)
    if options.repeats is None:
        options = replace(options, repeats=repeats if options.weight is None else "count")
    return calendar_window(events_without_excluded(events, options), options, on_counted)
