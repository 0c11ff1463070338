"""Scoring on scattered days. `baselines.evaluate` and `baselines.audit` come here by themselves."""

from baselines.permits.auditing import CalendarAudit
from baselines.permits.playing import Replay, replay
from ski_env.permits.setting import useful_options

__all__ = ["CalendarAudit", "Replay", "replay", "useful_options"]
