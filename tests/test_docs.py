"""Every example in the docstrings and the manual runs, and prints what it says."""

import doctest
from pathlib import Path

import matplotlib.pyplot as plt
import pytest

import sklearn_circular
from sklearn_circular import datasets, distributions, inference, plotting

ROOT = Path(__file__).parents[1]
PUBLIC = [
    getattr(module, name)
    for module in (sklearn_circular, datasets, distributions, inference, plotting)
    for name in module.__all__
    if callable(getattr(module, name))
]


@pytest.fixture(autouse=True)
def no_windows():
    plt.switch_backend("agg")
    yield
    plt.close("all")


def check(text, name):
    test = doctest.DocTestParser().get_doctest(text, {}, name, None, 0)
    results = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE).run(test)
    assert results.failed == 0
    return results.attempted


@pytest.mark.parametrize("public", PUBLIC, ids=lambda public: public.__name__)
def test_docstring_has_an_example_that_runs(public):
    assert check(public.__doc__, public.__name__) > 0


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.rst", *sorted(ROOT.glob("doc/*.rst"))],
    ids=lambda page: page.name,
)
def test_page(page):
    check(page.read_text(encoding="utf-8"), page.name)
