"""Stand-ins for released names whose concepts have gone. Nothing in the project uses them."""

from typing import Any

from agents.training.data import TrainingData
from ski_env.permits.setting import PermitSetting
from ski_env.trip.setting import Setting


class TripLessons(TrainingData):
    """`TrainingData` on trips."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(Setting(**arguments))


class PermitLessons(TrainingData):
    """`TrainingData` on scattered days."""

    def __init__(self, **arguments: Any) -> None:
        super().__init__(PermitSetting(**arguments))


Lessons, lessons_for = TrainingData, TrainingData.of
