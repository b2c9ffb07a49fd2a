"""Carries a mapping such as ``{10: 1.0}`` through JSON, whose keys are all text, and back."""

import json
from typing import Any

_TAG = "!!json "


def with_text_keys(value: Any) -> Any:
    """
    >>> with_text_keys([{10: 1.0, "10": 2.0}])
    [{'!!json 10': 1.0, '10': 2.0}]
    """
    if isinstance(value, dict):
        return {key if isinstance(key, str) else _TAG + json.dumps(key): with_text_keys(v) for key, v in value.items()}
    return [with_text_keys(item) for item in value] if isinstance(value, list) else value


def with_typed_keys(value: Any) -> Any:
    """The reverse. What holds no such key is returned itself.

    >>> with_typed_keys(with_text_keys({"schedule": {10: 1.0, 0.5: {None: 2}}}))
    {'schedule': {10: 1.0, 0.5: {None: 2}}}
    """
    if not _is_tagged(value):
        return value
    if isinstance(value, list):
        return [with_typed_keys(item) for item in value]
    return {json.loads(key[len(_TAG) :]) if _has_tag(key) else key: with_typed_keys(v) for key, v in value.items()}


def _has_tag(key: Any) -> bool:
    return isinstance(key, str) and key.startswith(_TAG)


def _is_tagged(value: Any) -> bool:
    if isinstance(value, dict):
        return any(_has_tag(key) or _is_tagged(item) for key, item in value.items())
    return isinstance(value, list) and any(map(_is_tagged, value))
