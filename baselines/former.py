"""Stand-ins for released names whose concept has gone. Nothing in the project uses them.

`ski_env.plumbing.released` says under which old paths they are found.
"""

from typing import Any

from ski_env.plumbing.old_names import old_name


def former_module(name: str) -> Any:
    """`baselines.NAME`, for a module that has moved."""
    return old_name("baselines", name)
