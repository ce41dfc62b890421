"""The three ways in which a function is handed to numba."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import numba

Compiled = Callable[..., Any]

_njit: Callable[..., Any] = numba.njit  # whose stubs lack the options used here
_jit = partial(_njit, error_model="numpy", no_cfunc_wrapper=True)


def kernel(function: Compiled) -> Compiled:
    """An entry point from Python: it releases the GIL and is cached on disk."""
    # numba names the cache file after the function, and notices edits to that function's own file only.
    function.__qualname__ += "_" + _digest(function.__module__)
    try:
        return _jit(nogil=True, cache=True)(function)
    except RuntimeError:  # neither the install folder nor the user's cache can be written
        return _jit(nogil=True)(function)


def routine(function: Compiled) -> Compiled:
    """A function for kernels to call, which may allocate arrays."""
    return _jit(no_cpython_wrapper=True)(function)


def inlined(function: Compiled) -> Compiled:
    """A step of a hot loop. It cannot allocate, and so is spared the counting of references to its arrays."""
    return _jit(no_cpython_wrapper=True, forceinline=True, _nrt=False)(function)


def _digest(module: str) -> str:
    """A hash of a module's source and of every chaincast module that it draws on."""
    reached, pending = {module}, [module]
    while pending:
        for value in vars(sys.modules[pending.pop()]).values():
            home = value.__name__ if inspect.ismodule(value) else getattr(value, "__module__", None)
            if str(home).startswith("chaincast.") and home not in reached:
                reached.add(str(home))
                pending.append(str(home))
    sources = (Path(inspect.getfile(sys.modules[name])).read_bytes() for name in sorted(reached))
    return hashlib.sha256(b"".join(sources)).hexdigest()[:12]
