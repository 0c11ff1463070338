"""Random numbers by position: SplitMix64, whose n-th output is a function of its key and n.

Any episode can thus be drawn without those before it, which is why a single environment, a copy
in a vector and a worker on another machine all meet the same ones.
"""

import math

import numpy as np

from ski_env.plumbing.checks import Floats, Ints
from ski_env.plumbing.compiled import kernel, no_literal


def new_key(generator: np.random.Generator) -> int:
    """A key, taken from a numpy generator."""
    return int(generator.integers(2**63))


@kernel
def subkey(key: int, position: int) -> int:
    """The 63 random bits at a position; they can serve as a key in turn."""
    # These are meant to wrap around. Uncompiled, `+` and `*` would warn of that.
    z = np.add(np.uint64(key), np.multiply(np.uint64(position + 1), np.uint64(0x9E3779B97F4A7C15)))
    z = np.multiply(z ^ (z >> np.uint64(30)), np.uint64(0xBF58476D1CE4E5B9))
    z = np.multiply(z ^ (z >> np.uint64(27)), np.uint64(0x94D049BB133111EB))
    return int(np.int64((z ^ (z >> np.uint64(31))) >> np.uint64(1)))


@kernel
def subkeys(key: int, positions: Ints) -> Ints:
    """`subkey` at each position."""
    keys = np.empty_like(positions)
    for i in range(len(keys)):
        keys[i] = subkey(key, positions[i])
    return keys


@kernel
def uniform(key: int, position: int) -> float:
    """Uniform on (0, 1)."""
    return ((subkey(key, position) >> 11) + 0.5) / 2.0**52


@kernel
def first_draws(keys: Ints) -> Floats:
    """`uniform` at position 0 of each key."""
    draws = np.empty(len(keys))
    for i in range(len(keys)):
        draws[i] = uniform(keys[i], no_literal(0))
    return draws


@kernel
def normal(key: int, position: int) -> float:
    """Standard normal. It uses this position and the next."""
    radius = math.sqrt(-2 * math.log(uniform(key, position)))
    return radius * math.cos(2 * math.pi * uniform(key, position + 1))
