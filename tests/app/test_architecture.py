"""Data flows one way, and vector plumbing stays in its module."""

import ast

import pytest

from tests.running import ROOT

MAY_IMPORT = {
    "data": ["data"],
    "models": ["models"],
    "pipelines": ["data", "models", "pipelines"],
    "reports": ["reports", "pipelines.results"],
}


def imports(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            yield from (f"{'chaincast.?' if node.level else node.module}.{alias.name}" for alias in node.names)


def forbidden(folder, source):
    allowed = tuple(f"chaincast.{name}." for name in ("errors", *MAY_IMPORT[folder]))
    return [name for name in imports(source) if name.startswith("chaincast") and not f"{name}.".startswith(allowed)]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_each_folder_imports_only_what_it_may(folder):
    faults = {path.name: forbidden(folder, path.read_text()) for path in (ROOT / folder).rglob("*.py")}
    assert len(faults) > 5 and not {name: found for name, found in faults.items() if found}


@pytest.mark.parametrize(
    "line", ["from chaincast import models", "import chaincast.pipelines.study", "from .. import data"]
)
def test_a_step_back_would_be_seen(line):
    assert forbidden("reports", f"def late():\n    {line}")


def test_errors_imports_nothing_of_ours():
    assert not [name for name in imports((ROOT / "app/errors.py").read_text()) if name.startswith("chaincast")]


def test_only_one_module_speaks_to_llvm():
    files = [path for folder in (*MAY_IMPORT, "app") for path in (ROOT / folder).rglob("*.py")]
    assert [path.name for path in files if any("llvmlite" in name for name in imports(path.read_text()))] == [
        "lanes.py"
    ]
