import os

import pytest

# Two workers share two cores, and BLAS threads would only wait on each other.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


def pytest_collection_modifyitems(items):
    """The workflow tests take longest, so one worker starts on them at once."""
    items.sort(key=lambda item: item.path.name != "test_workflow.py")


@pytest.fixture
def few_resamples(monkeypatch):
    """For the tests of the advice that ask little of an interval."""
    monkeypatch.setattr("paidreg.advice.advise.RESAMPLES", 100)
    monkeypatch.setattr("paidreg.advice.shopping.purchase.RESAMPLES", 10)


@pytest.fixture
def built(tmp_path):
    from tests.studies import build, tiny  # after the thread count is set

    build(tmp_path, tiny())
    return tmp_path
