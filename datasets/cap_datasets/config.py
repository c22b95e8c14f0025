"""The config, which also lists the datasets: the defaults, then the preset, then the user's settings."""

import copy
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import reduce
from pathlib import Path
from typing import Any

import yaml

from cap.errors import InputError
from cap.io.base.options import OPTION_SPECS, listed
from cap_datasets.project import PROJECT, Config

_SCHEMAS = PROJECT / "workflow" / "schemas"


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


def config_files(settings: Mapping[str, Any], source: str = "config") -> list[Path]:
    """What a user's settings are laid over, in order: the defaults and the chosen preset."""
    folder = PROJECT / "config"
    preset = settings["preset"] if "preset" in settings else read_yaml(folder / "config.yaml").get("preset")
    if preset not in preset_names():
        raise InputError(f"{source}: preset: {preset!r} is not one of {', '.join(preset_names())}")
    return [folder / "config.yaml", folder / "presets" / f"{preset}.yaml"]


def with_added_keys(config: Config) -> Config:
    """Add the defaults of the keys that an older config lacks."""
    rules = read_yaml(_SCHEMAS / "config.schema.yaml")["properties"]
    return {key: rule["default"] for key, rule in rules.items() if "default" in rule} | config


def resolve_config(settings: Mapping[str, Any], source: str = "config") -> Config:
    """The whole config for a user's settings, merged as Snakemake does; `source` names them in errors."""
    merged = reduce(_merge, [*map(read_yaml, config_files(settings, source)), dict(settings)])
    return checked_config(merged, settings, source)


def checked_config(merged: Config, settings: Mapping[str, Any], source: str = "config") -> Config:
    """The config once it has passed its schema. `settings` is the part of it that the user gave."""
    schema = read_yaml(_SCHEMAS / "config.schema.yaml")
    schema["properties"]["datasets"]["additionalProperties"] = dataset_schema()
    catalogue = read_yaml(PROJECT / "config" / "datasets.yaml")
    if merged.get("datasets") is None:  # the section holds only comments
        merged = {key: value for key, value in merged.items() if key != "datasets"}
    config: Config = _parse_text_values(with_added_keys(_merge(catalogue, merged)), schema)
    _validate(config, schema, source)
    # The harness adds a user's own datasets and methods only to the lists that the user did not write out.
    given = [f"{name}.{key}" for name, entry in settings.get("experiments", {}).items() for key in entry]
    given += [f"datasets:{code}" for code in settings.get("datasets") or {}]
    return config | {"given_keys": given}


def dataset_schema() -> Config:
    """The schema of a dataset entry: the keys of its file, and the reading options."""
    schema = read_yaml(_SCHEMAS / "dataset.schema.yaml")
    rules = list(schema["properties"].items())
    place = list(schema["properties"]).index("sample_seed")  # an error lists the keys in this order
    rules[place:place] = [(key, spec.json_schema()) for key, spec in OPTION_SPECS.items()]
    return schema | {"properties": dict(rules)}


def shipped_datasets() -> list[str]:
    """The codes of the datasets that come with CAP."""
    return list(read_yaml(_SCHEMAS / "shipped.yaml")["datasets"])


@contextmanager
def in_config_terms() -> Iterator[None]:
    """Have an error about a dataset's entry name the config's keys, where the readers name their flags."""
    flags = "|".join(key.replace("_", "-") for key in OPTION_SPECS)
    # One flag several times, with its values, is one key with a list.
    pattern = rf"(?<![\w'-])--({flags})(?![\w-])((?: \S+ --\1(?= ))+ [^\s,;]+)?"
    try:
        yield
    except InputError as error:
        raise InputError(re.sub(pattern, _as_key, str(error))) from None


def _as_key(flag: re.Match[str]) -> str:
    key = flag[1].replace("-", "_")
    if flag[2]:
        return f"{key}: [{flag[2].strip().replace(f' --{flag[1]} ', ', ')}]"
    return f"{key}: true" if OPTION_SPECS[key].json_schema().get("type") == "boolean" else f"{key}:"


def split_names(text: str) -> list[str]:
    """Split names at commas or spaces. The commas in greedy[passes=2,seed=1] are part of the name."""
    return re.findall(r"[^,\s[]+(?:\[[^]]*\])?", text)


def undone_preset_keys(settings: Mapping[str, Any]) -> list[str]:
    """If the settings are mostly a copy of config.yaml, the keys that they change back from the preset's."""
    given = _flat(settings)
    preset = _flat(read_yaml(config_files(settings)[-1]))
    defaults = _flat(read_yaml(PROJECT / "config" / "config.yaml"))
    copied = [key for key, value in defaults.items() if key in given and given[key] == value]
    is_copy = len(copied) > len(defaults) / 2
    return [key for key in copied if is_copy and preset.get(key, given[key]) != given[key]]


def overridden_edits(settings: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that were edited in config.yaml to no effect, with the values that the preset gives them."""
    defaults, preset = (_flat(read_yaml(file)) for file in config_files(settings))
    shipped = read_yaml(_SCHEMAS / "shipped.yaml")["defaults"]
    given = _flat(settings)
    return {
        key: value
        for key, value in preset.items()
        if key in defaults and key not in given and defaults[key] not in (value, shipped.get(key))
    }


def _flat(config: Mapping[str, Any], prefix: str = "") -> Config:
    flat: Config = {}
    for key, value in config.items():
        flat |= _flat(value, f"{prefix}{key}.") if isinstance(value, Mapping) else {f"{prefix}{key}": value}
    return flat


def _merge(base: Mapping[str, Any], changes: Mapping[str, Any]) -> Config:
    merged = copy.deepcopy(dict(base))
    for key, value in changes.items():
        if isinstance(value, Mapping):
            value = _merge(merged[key] if isinstance(merged.get(key), dict) else {}, value)
        merged[key] = value
    return merged


def _parse_text_values(value: Any, schema: Any) -> Any:
    """Parse the text that the schema wants as something else. Snakemake gives `--config` values as text."""
    if not isinstance(schema, dict):
        return value
    if isinstance(value, dict):
        known = schema.get("properties", {})
        other = schema.get("additionalProperties")
        return {key: _parse_text_values(item, known.get(key, other)) for key, item in value.items()}
    if isinstance(value, str) and schema.get("type") == "array" and "default" in schema:
        return split_names(value)
    if isinstance(value, list):
        return [_parse_text_values(item, schema.get("items")) for item in value]
    kinds = listed(schema.get("type"))
    if (
        isinstance(value, str)
        and "string" not in kinds
        and ({"boolean", "integer", "number"} & set(kinds) or "anyOf" in schema)
    ):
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
        problem = error.message
        if error.validator == "additionalProperties" and isinstance(error.schema, dict):
            problem += f"; the keys are {', '.join(error.schema['properties'])}"
        raise InputError(": ".join(filter(None, [source, place, problem])))
