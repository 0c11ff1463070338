"""numba's disk cache, made quicker to load, aware of other files, and unable to break a run.

This is the one file that uses numba's internals. `compiled` does without it if they move.
"""

import contextlib
import functools
import hashlib
from collections.abc import Callable, Iterator
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys


class Cache(FunctionCache):
    """The cache of one kernel. A file that cannot be read or written costs only a compile."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._function, self._own_stamp = function, self._cache_file._source_stamp

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        # numba watches a kernel's own file, but what it uses from others is compiled into it too.
        self._cache_file._source_stamp = self._own_stamp, _stamp(self._function)
        try:
            try:  # numba would first import its whole compiler, which doubles the start-up
                rtsys.initialize(target_context)
                return self._load_overload(sig, target_context)
            except (AttributeError, TypeError):
                return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can fail in any way
            return self._empty()

    def save_overload(self, sig: Any, data: Any) -> None:
        try:
            super().save_overload(sig, data)
        except Exception:
            self._empty()  # the index is written first, and may now point to older code

    def _empty(self) -> None:
        with contextlib.suppress(OSError):
            self.flush()


@functools.cache
def _stamp(function: Callable[..., Any]) -> str:
    """A digest of a kernel's file, of the constants that it reads and of the kernels it calls."""
    parts = [_digest(function.__code__.co_filename)]
    names = sorted(set(_names(function.__code__)))
    scopes = [function.__globals__]
    scopes += [vars(m) for name in names if isinstance(m := scopes[0].get(name), ModuleType)]
    cells = [cell.cell_contents for cell in function.__closure__ or ()]
    for value in (*cells, *(scope[name] for scope in scopes for name in names if name in scope)):
        called = getattr(value, "py_func", value)
        if isinstance(called, FunctionType) and called is not function:
            ours = any(name.endswith("kernel") for name in called.__globals__)
            parts += [_stamp(called)] if ours else []
        elif isinstance(value, int | float | str | tuple):
            parts.append(repr(value))
        elif isinstance(value, type):
            parts.append(repr(getattr(value, "_fields", ())))
    return hashlib.sha256(" ".join(parts).encode()).hexdigest()


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


@functools.cache
def _digest(path: str) -> str:
    try:
        return hashlib.sha256(Path(path).read_bytes()).hexdigest()
    except OSError:
        return ""
