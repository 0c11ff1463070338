"""The check for the `agents` extra."""

from importlib.util import find_spec

from ski_env.plumbing.checks import InputError


def require(*modules: str) -> None:
    """Say what to install, if any of these modules is missing."""
    missing = [module for module in modules if find_spec(module) is None]
    if missing:
        raise InputError(
            f"This needs the agents extra ({', '.join(missing)} not found). In the project's "
            "folder, run: pip install '.[agents]'"
        )
