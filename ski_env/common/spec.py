"""An environment's `spec`, kept as plain data so that it can be saved as JSON."""

import dataclasses
import enum
import math
import os
from collections.abc import ItemsView, Mapping
from typing import Any

from gymnasium.envs.registration import EnvSpec

from ski_env.common.given import import_name
from ski_env.menu import Menu
from ski_env.records import Calendars, Trips


class PlainSpec:
    """Mixed into an environment, whose `spec` Gymnasium sets to the arguments as given."""

    _spec: EnvSpec | None = None

    @property
    def spec(self) -> Any:
        """How to make this environment again."""
        return self._spec

    @spec.setter
    def spec(self, spec: EnvSpec | None) -> None:
        if spec is not None:
            plain = {key: _plain(value) for key, value in spec.kwargs.items()}
            trips = spec.kwargs.get("durations")
            if isinstance(trips, Trips) and plain.get("predictions") is None:
                plain["predictions"] = _plain(trips.predictions)
            spec = dataclasses.replace(spec, kwargs=plain)
        self._spec = spec


def _plain(value: Any) -> Any:
    if isinstance(value, Menu):
        return _plain(value.pairs())
    if isinstance(value, Trips):
        return value.days.tolist()
    if isinstance(value, Calendars):
        longest = max(map(len, value.needed))
        return [days.tolist() + [0] * (longest - len(days)) for days in value.needed]
    if isinstance(value, enum.Enum):
        return value.value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if callable(value):
        return import_name(value) or value
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        value = list(value.items())
    if isinstance(value, list | tuple | range | ItemsView):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and value == math.inf else value
