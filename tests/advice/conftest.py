import pytest

from paidreg.advice.shopping import purchase


@pytest.fixture
def few_resamples(monkeypatch):
    monkeypatch.setattr(purchase, "RESAMPLES", 10)
