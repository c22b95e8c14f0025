"""Merging and checking the config: defaults, then the preset, then the user's settings."""

import copy
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import yaml

from cap.errors import InputError
from cap_harness.project import PROJECT

Config = dict[str, Any]

# Where a user's new dataset or method runs when their config does not say.
_NEWCOMERS_JOIN = {"datasets": ("datasets", "running-time", "quality"), "methods": ("running-time",)}


def read_yaml(path: Path) -> Config:
    """A YAML file that holds a mapping."""
    try:
        content = yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        place = f"{path}:{mark.line + 1}" if mark else path
        raise InputError(f"{place}: not valid YAML: {getattr(error, 'problem', 'unreadable text')}") from None
    if not isinstance(content, dict | None):
        raise InputError(f"{path}: a config must be a mapping of keys to values")
    return content or {}


def preset_names() -> list[str]:
    return sorted(path.stem for path in (PROJECT / "config" / "presets").glob("*.yaml"))


def load_config(configfiles: Sequence[Path]) -> Config:
    """The whole config, with the given files laid over the defaults."""
    settings: Config = {}
    for path in configfiles:
        settings = _merge(settings, read_yaml(path))
    return resolve_config(settings, ", ".join(map(str, configfiles)) or "config")


def resolve_config(settings: Mapping[str, Any], source: str = "config") -> Config:
    """The whole config for a user's settings; `source` names them in errors."""
    folder = PROJECT / "config"
    defaults = _merge(read_yaml(folder / "config.yaml"), read_yaml(folder / "datasets.yaml"))
    preset = settings.get("preset", defaults["preset"])
    if preset not in preset_names():
        raise InputError(f"{source}: preset: {preset!r} is not one of {', '.join(preset_names())}")
    built_in = _merge(defaults, read_yaml(folder / "presets" / f"{preset}.yaml"))

    schema = read_yaml(PROJECT / "workflow" / "schemas" / "config.schema.yaml")
    entry_schema = read_yaml(PROJECT / "workflow" / "schemas" / "dataset.schema.yaml")
    schema["properties"]["datasets"]["additionalProperties"] = entry_schema
    config: Config = _parse_text_values(_merge(built_in, settings), schema)
    _validate(config, schema, source)

    for kind in ("datasets", "methods"):
        _place_newcomers(kind, config, built_in, settings.get("experiments", {}))
    return config


def _place_newcomers(kind: str, config: Config, built_in: Config, chosen: Mapping[str, Any]) -> None:
    """Add the user's own datasets or methods to the main experiments, unless the user has placed them."""
    lists = {name: experiment[kind] for name, experiment in chosen.items() if kind in experiment}
    new = [item for item in config[kind] if item not in built_in[kind]]
    unplaced = [item for item in new if not any(item in items for items in lists.values())]
    for name in _NEWCOMERS_JOIN[kind]:
        if name not in lists:
            config["experiments"][name][kind] += new if name == "datasets" else unplaced


def _merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Config:
    merged = copy.deepcopy(dict(base))
    for key, value in changes.items():
        if isinstance(value, Mapping):
            value = _merge(merged[key] if isinstance(merged.get(key), dict) else {}, value)
        merged[key] = value
    return merged


def _parse_text_values(value: Any, schema: Any) -> Any:
    """Snakemake hands `--config` values over as text; read those that the schema wants as something else."""
    if not isinstance(schema, dict):
        return value
    if isinstance(value, dict):
        known, other = schema.get("properties", {}), schema.get("additionalProperties")
        return {key: _parse_text_values(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, list):
        return [_parse_text_values(item, schema.get("items")) for item in value]
    if isinstance(value, str) and schema.get("type") in ("boolean", "integer", "number"):
        try:
            return yaml.safe_load(value)
        except yaml.YAMLError:
            return value
    return value


def _validate(config: Config, schema: Config, source: str) -> None:
    import jsonschema

    error = jsonschema.exceptions.best_match(jsonschema.Draft202012Validator(schema).iter_errors(config))
    if error is not None:
        place = ".".join(map(str, error.absolute_path))
        raise InputError(": ".join(filter(None, [source, place, error.message])))
