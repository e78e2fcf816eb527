import doctest
import importlib
from pathlib import Path

import pytest

import global_solver as gs

PACKAGE = Path(gs.__file__).parent
WITH_EXAMPLES = [
    ".".join(path.relative_to(PACKAGE.parent).with_suffix("").parts).removesuffix(".__init__")
    for path in sorted(PACKAGE.rglob("*.py"))
    if ">>>" in path.read_text(encoding="utf-8")
]


@pytest.mark.parametrize("name", WITH_EXAMPLES)
def test_examples_in_docstrings(name, tmp_path):
    result = doctest.testmod(
        importlib.import_module(name), extraglobs={"gs": gs, "folder": tmp_path}
    )
    assert result.attempted and not result.failed
