"""Scoring on scattered days. `baselines.evaluate` and `baselines.audit` come here by themselves."""

from baselines.permits._auditing import CalendarAudit
from baselines.permits._playing import Replay, replay
from ski_env.permits._setting import useful_options

__all__ = ["CalendarAudit", "Replay", "replay", "useful_options"]
