"""The decorators that compile the project's kernels, and cache them on disk."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar

import numba
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])


def kernel(function: F, **options: Any) -> F:
    """Compile on first use, and cache wherever numba finds a writable folder."""
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    with contextlib.suppress(Exception):  # no folder is writable, or numba's internals have moved
        from ski_env.plumbing.cache import Cache

        Cache(function).attach(compiled)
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
