"""Plant a bug in production code, to show that a test can see it."""

import importlib.util
import inspect
import sys


def with_bug(module, right, wrong, folder):
    """A copy of a module in which one piece of its source is replaced."""
    source = inspect.getsource(module)
    assert source.count(right) == 1, f"{right!r} is no longer in {module.__name__}"
    path = folder / "planted.py"
    path.write_text(source.replace(right, wrong))
    specification = importlib.util.spec_from_file_location(f"planted_{folder.name}", path)
    sys.modules[specification.name] = copy = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(copy)
    return copy
