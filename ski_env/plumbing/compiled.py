"""The decorators that compile the project's kernels, and cache them on disk."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

try:
    from ski_env.plumbing.cache import Cache
except (ImportError, AttributeError):  # numba has moved the internals that it builds on
    Cache = None  # type: ignore[assignment, misc]

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F, **options: Any) -> F:
    """Compile on first use, and cache wherever numba finds a writable folder."""
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    with contextlib.suppress(RuntimeError):  # Neither the install folder nor the user's is one.
        try:
            compiled._cache = Cache(function)
        except (AttributeError, TypeError):
            getattr(compiled, "enable_caching", lambda: None)()
    return compiled


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so can skip reference counting of its arrays.

    It must return no array to a kernel that does count references.
    """
    return kernel(function, _nrt=False)


def inner_kernel(function: F) -> F:
    """A kernel that is compiled only into others, as lean as they are. In Python it is Python."""
    return register_jitable(error_model="numpy")(function)


def inlined_kernel(function: F) -> F:
    """An inner kernel that is copied into its caller, where a call would cost more than it does."""
    return register_jitable(error_model="numpy", forceinline=True)(function)
