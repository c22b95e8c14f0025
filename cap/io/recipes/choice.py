"""Choosing the recipe, and checking that the options suit it."""

from dataclasses import replace

from cap.errors import InputError
from cap.io.base.events import Events
from cap.io.base.options import Options, flag
from cap.io.recipes import calendar, graphs
from cap.io.recipes.exclusion import events_without_excluded, stream_without_excluded
from cap.stream import Stream

_GRAPH_RECIPES = {
    "toggles": graphs.random_toggles,
    "sliding": graphs.sliding_window,
    "signed": graphs.signed_events,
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
    events: Events, options: Options, repeats: str = "renew", keep: calendar.Keep | None = None
) -> Stream:
    """Turn events into a stream. `repeats` is the rule if the options give neither one nor weights."""
    source, recipe = events.origin.source, options.recipe or events.recipe
    if not len(events.members):
        raise InputError(f"{source}: there are no events")
    check_options(recipe, options, source)
    if recipe != "calendar":
        return stream_without_excluded(_GRAPH_RECIPES[recipe](events, options), options, source)
    if options.repeats is None:
        options = replace(options, repeats=repeats if options.weight is None else "count")
    return calendar.calendar_window(events_without_excluded(events, options), options, keep)
