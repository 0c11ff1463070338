"""numba's disk cache, made quicker to load, aware of other files, and unable to break a run.

This is the one file that uses numba's private classes and attributes. If they move, kernels are
compiled anew in each process, as numba's own cache would miss an edit to another file.
"""

import contextlib
from collections.abc import Callable
from typing import Any

from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

from ski_env.plumbing.sources import Sources


class Cache(FunctionCache):
    """The cache of one kernel. A file that cannot be read or written costs only a compile."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._sources = Sources(function)
        self._cache_file._source_stamp = self._cache_file._source_stamp, self._sources.digest

    def attach(self, compiled: Any) -> None:
        """Become the cache of the compiled function."""
        compiled._cache = self

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if self._sources.edited():
            return None
        try:
            try:  # numba would first import its whole compiler, which doubles the start-up
                rtsys.initialize(target_context)
                return self._load_overload(sig, target_context)
            except (AttributeError, TypeError):
                return super().load_overload(sig, target_context)
        except Exception:  # a damaged pickle can fail in any way
            return self._empty()

    def save_overload(self, sig: Any, data: Any) -> None:
        if self._sources.edited():
            return
        try:
            super().save_overload(sig, data)
        except Exception:
            self._empty()  # the index is written first, and may now point to older code

    def _empty(self) -> None:
        with contextlib.suppress(OSError):
            self.flush()
