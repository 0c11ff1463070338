"""What an agent can train for. A new objective is one more folder here, and a name in the table.

In each folder, `objective.py` has a subclass of `base.Objective`, and `model.py` has what learns.
The class that plays the finished agent is in `agents.playing`, and `agents.loading.KINDS` names it.
"""

from agents.training.objectives.balanced.objective import Balanced
from agents.training.objectives.base import Objective
from agents.training.objectives.mean.objective import Mean
from agents.training.objectives.worst.objective import Worst

OBJECTIVES: dict[str, type[Objective]] = {each.name: each for each in (Mean, Worst, Balanced)}
