"""Keyword arguments as flags.

No option is listed here. config.schema.json, which is generated from the command's table of settings, gives
their names and forms, and the command judges their values.
"""
from __future__ import annotations

import datetime
import inspect
import json
import os
from importlib import resources
from typing import Any, Callable, Iterator, Mapping, TypeVar

import numpy as np

from ._command import UsageError

Function = TypeVar("Function", bound=Callable[..., Any])

# These choose how the command prints, which is this package's business, or stand only in a configuration file.
_NOT_OPTIONS = {"json", "csv", "quiet", "follow", "override"}
_PATHS = {"config", "output", "page"}


def schema(name: str) -> dict[str, Any]:
    """Return one of the command's JSON Schemas."""
    content: dict[str, Any] = json.loads(resources.files(__package__).joinpath(f"{name}.schema.json").read_bytes())
    return content


_SETTINGS = {name: form for name, form in schema("config")["properties"].items() if name not in _NOT_OPTIONS}


def flags(options: Mapping[str, Any]) -> list[str]:
    """Return the flags for some options. None stands for the default."""
    words = []
    for keyword, value in options.items():
        name = keyword.replace("_", "-")
        if name in _NOT_OPTIONS:
            raise UsageError(f"{keyword} is for the command line, and no option in Python; leave it out")
        if name in _PATHS and isinstance(value, (str, os.PathLike)):
            value = os.path.expanduser(value)  # as a shell would
        if value is not None:
            words += [f"--{name}={text}" for text in _texts(value, _SETTINGS.get(name, {}))]
    return words


def _texts(value: Any, form: Mapping[str, Any]) -> Iterator[str]:
    """Yield the text of a flag, once for each time that it is to be given."""
    item = form.get("items", {})
    if not _is_sequence(value):
        yield _text(value)
    elif _is_range(form):
        yield ":".join(map(_text, value))
    elif _is_range(item):
        is_one_range = len(value) == 2 and not any(_is_sequence(end) or ":" in str(end) for end in value)
        for each in [value] if is_one_range else value:
            yield from _texts(each, item)
    elif item.get("type") == ["string"]:
        yield from map(_text, value)
    else:
        yield ",".join(map(_text, value))


def _is_range(form: Mapping[str, Any]) -> bool:
    return form.get("maxItems") == 2


def _is_sequence(value: Any) -> bool:
    return isinstance(value, (list, tuple, range)) or np.ndim(value) > 0


def _text(value: Any) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, os.PathLike):
        return os.fsdecode(value)
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds()}s"
    if isinstance(value, np.timedelta64):
        return f"{value / np.timedelta64(1, 's')}s"
    if isinstance(value, slice):
        parts = [value.start, value.stop] + ([] if value.step is None else [value.step])
        return ":".join("" if part is None else str(part) for part in parts)
    return "..." if value is Ellipsis else str(value)


def documented(function: Function) -> Function:
    """Spell out a function's **options, for help() and for completion in a notebook."""
    keywords = {name.replace("-", "_"): form["description"] for name, form in _SETTINGS.items()}
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    named += [inspect.Parameter(keyword, inspect.Parameter.KEYWORD_ONLY, default=None) for keyword in keywords]
    setattr(function, "__signature__", signature.replace(parameters=[*named, rest]))
    listing = "".join(f"\n    {keyword}: {meaning}" for keyword, meaning in keywords.items())
    function.__doc__ = f"{inspect.getdoc(function)}\n\nOptions of analyze and scan:{listing}"
    return function
