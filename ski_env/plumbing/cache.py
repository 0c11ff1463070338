"""numba's disk cache, made quicker to load, aware of other files, and unable to break a run.

This is the one file that uses numba's private classes and attributes. If they move, kernels are
compiled anew in each process, as numba's own cache would miss an edit to another file.
"""

import contextlib
import hashlib
import pickle
from collections.abc import Callable
from typing import Any

from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime import rtsys

from ski_env.plumbing.sources import Sources


class CheckedFiles(IndexDataCacheFile):
    """A kernel's index and data files. Code is stored with a digest, and loaded only if that fits.

    The digest covers the code, since damaged machine code crashes the process. It also covers what
    the code was made from and for, since numba writes the index first: after an interrupt, a new
    index points to the old code.
    """

    def save(self, key: Any, data: Any) -> None:
        code = self._dump(data)
        super().save(key, (self._digest(key, code), code))

    def load(self, key: Any) -> Any:
        digest, code = super().load(key) or (None, b"")
        return pickle.loads(code) if digest == self._digest(key, code) else None

    def _digest(self, key: Any, code: bytes) -> bytes:
        origin = repr((self._version, self._source_stamp, key))
        return hashlib.sha256(origin.encode() + code).digest()


class Cache(FunctionCache):
    """The cache of one kernel. A file that cannot be read or written costs only a compile."""

    def __init__(self, function: Callable[..., Any]) -> None:
        super().__init__(function)
        self._sources = Sources(function)
        stamp = self._impl.locator.get_source_stamp(), self._sources.digest
        self._cache_file = CheckedFiles(self.cache_path, self._impl.filename_base, stamp)

    def attach(self, compiled: Any) -> None:
        """Become the cache of the compiled function."""
        compiled._cache = self

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        if self._sources.edited():
            return None
        try:
            # numba's own method would first import its whole compiler, which doubles the start-up.
            rtsys.initialize(target_context)
            return self._load_overload(sig, target_context)
        except Exception:  # a damaged pickle can fail in any way
            with contextlib.suppress(OSError):
                self.flush()  # a damaged index would fail the save too
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        if not self._sources.edited():
            with contextlib.suppress(Exception):
                super().save_overload(sig, data)
