"""The decorators that compile the project's kernels, and cache them on disk."""

import contextlib
from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numba.extending import register_jitable

F = TypeVar("F", bound=Callable[..., Any])
no_literal: Any = np.int64
"""Wraps an integer constant that a kernel passes on, or numba compiles the callee anew for it."""


def kernel(function: F, **options: Any) -> F:
    """Compile on first use, and cache wherever numba finds a writable folder."""
    compiled = numba.njit(error_model="numpy", no_cfunc_wrapper=True, **options)(function)
    with contextlib.suppress(Exception):  # no folder is writable, or numba's internals have moved
        from ski_env.plumbing.cache import Cache

        Cache(function).attach(compiled)
    return compiled


def lean_kernel(function: F) -> F:
    """A kernel that allocates nothing, and so can skip reference counting of its arrays.

    It must return no array to a kernel that does count references. The inner kernels that it calls
    inherit its flags, and so are copied into it, as a call would cost more than most of them do.
    They are compiled once for each set of flags, so all lean kernels have the same.
    """
    return kernel(function, _nrt=False, forceinline=True)


def inner_kernel(function: F) -> F:
    """A kernel that is compiled only into others, as lean as they are. In Python it is Python."""
    return register_jitable(error_model="numpy")(function)
