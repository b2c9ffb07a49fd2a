"""What the brackets' tests share."""

import pytest

from paidreg.brackets.reduced import reduce
from paidreg.engines.runs import setting_of


def posed(instance, horizon):
    return reduce(instance), setting_of(instance, horizon)


def assert_caught(monkeypatch, check, module, name, fault):
    """``fault`` takes the right function and its arguments."""
    right = getattr(module, name)
    monkeypatch.setattr(module, name, lambda *arguments: fault(right, *arguments))
    with pytest.raises(AssertionError):
        check()


def times(factor):
    return lambda right, *arguments: factor * right(*arguments)
