"""YAML files as nested text, and the merging of overrides.

Scalars stay text until the schema says what they are. So `1e5` is a number and `no` a name, and
a value from a file is read just like one from `--config`.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from mcpmod.errors import InputError
from mcpmod.files import decode, read_bytes
from mcpmod.sources import PROJECT

_FILE_LIMIT = 1_000_000
_NODE_LIMIT = 100_000  # aliases can make a small file huge
_NULLS = ("", "~", "null", "Null", "NULL", "None")


def read_yaml(path: str | Path, *, may_be_empty: bool = True) -> dict[str, Any]:
    """The mapping in a file. Duplicate keys are refused."""
    text = decode(read_bytes(path, _FILE_LIMIT), str(path))
    try:
        root = yaml.compose(text.replace("\u00a0", " "), yaml.SafeLoader)
        content = {} if root is None else _convert(root, [_NODE_LIMIT])
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise InputError(
            f"{path}{line}: {error.problem}. Check the brackets, and indent with spaces."
        ) from None
    except (InputError, yaml.YAMLError) as error:
        raise InputError(f"{path}, {error}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply, or an alias refers to itself.") from None
    if root is None and not may_be_empty:
        raise InputError(f"{path} is empty. Check that the settings were saved in it.")
    if not isinstance(content, dict):
        raise InputError(f"{path} must hold settings of the form 'key: value'.")
    return content


def read_with_included(path: str | Path) -> dict[str, Any]:
    """A config file, with the top-level keys that it lacks taken from the files it includes.

    A key that the file has is used as it stands. So a whole config that was stored with its
    `validation` studies gets none of ours. An included file is sought beside the config, and
    then in the project, which lets a copy of config.yaml work in any folder.
    """
    settings = read_yaml(path)
    names = settings.pop("include", None) or []
    for name in names if isinstance(names, list) else [names]:
        if not isinstance(name, str):
            raise InputError(f"{path} has include: {names}. Give a list of file names.")
        places = [folder / name for folder in (Path(path).parent, PROJECT)]
        file = next(filter(Path.is_file, places), None)
        if file is None:
            raise InputError(f"{path} includes {name}, but there is no file {places[0]}.")
        included = read_yaml(file)
        if "include" in included:
            raise InputError(
                f"{file} is included, and so cannot include. List its files in {path}."
            )
        settings |= {key: value for key, value in included.items() if key not in settings}
    return settings


def _convert(node: yaml.Node, budget: list[int]) -> Any:
    """Lists, mappings and text. `budget` holds the number of values that may still be read."""
    budget[0] -= 1
    if budget[0] < 0:
        raise InputError(f"which has over {_NODE_LIMIT:,} values, is too large.")
    if isinstance(node, yaml.ScalarNode):
        return None if node.style is None and node.value in _NULLS else node.value
    if isinstance(node, yaml.SequenceNode):
        return [_convert(item, budget) for item in node.value]
    mapping: dict[str, Any] = {}
    lines: dict[str, int] = {}
    for key, value in node.value:
        name, line = str(key.value), key.start_mark.line + 1
        if name in mapping:
            raise InputError(
                f"line {line}: the key '{name}' is a duplicate of line {lines[name]}. "
                "Remove or rename one of them."
            )
        mapping[name], lines[name] = _convert(value, budget), line
    bases = mapping.pop("<<", [])
    for base in bases if isinstance(bases, list) else [bases]:
        if not isinstance(base, dict):
            raise InputError(f"line {lines['<<']}: '<<' must refer to a mapping.")
        mapping = base | mapping
    return mapping


def merge(base: Mapping[str, Any], override: Mapping[str, Any]) -> dict[str, Any]:
    """Merge mappings key by key. Lists, effects and curves are replaced; null drops a key."""
    merged = dict(base)
    for key, value in override.items():
        old = merged.get(key)
        if value is None or (isinstance(value, str) and value in _NULLS):
            merged.pop(key, None)
        elif isinstance(value, Mapping):
            whole = key in ("max_effect", "delta") or "shape" in value or "candidate" in value
            merged[str(key)] = merge(old if isinstance(old, Mapping) and not whole else {}, value)
        else:
            merged[str(key)] = value
    return merged
