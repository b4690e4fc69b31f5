"""The manual's examples, and the docstrings."""

import ast
import doctest
import operator
from pathlib import Path

import bloomkit
import pytest


@pytest.mark.parametrize("name", ["docs/python.md", "crates/python/README.md"])
def test_the_examples_run(root, tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    page = (root / name).read_text(encoding="utf-8").replace("```", "")
    runner = doctest.DocTestRunner()
    manual = runner.run(doctest.DocTestParser().get_doctest(page, {}, name, None, 0))
    for outcome in (manual, doctest.testmod(bloomkit)):
        assert outcome.attempted > 3 and outcome.failed == 0


def documented(scope, prefix=""):
    """The qualified name and the docstring of each class and function in a stub."""
    for node in scope.body:
        if isinstance(node, ast.ClassDef):
            yield from documented(node, f"{node.name}.")
        if isinstance(node, ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node):
            yield prefix + node.name, ast.get_docstring(node)


def test_help_shows_the_same_text_as_an_editor():
    stub = Path(bloomkit.__file__).with_name("_native.pyi").read_text(encoding="utf-8")
    # Python gives operators its own text, and `_Options` exists only in the stub.
    names = {
        name: text
        for name, text in documented(ast.parse(stub))
        if "__" not in name and name != "_Options"
    }
    assert len(names) > 50
    for name, text in names.items():
        assert operator.attrgetter(name)(bloomkit._native).__doc__.split() == text.split(), name
