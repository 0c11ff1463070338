"""The policies that the commands compare on scattered days when the user names none."""

from baselines import registry
from ski_env.permits.setting import PermitSetting, useful_options

TO_AUDIT = ("meyerson", "trust", "habit", "shortest")
SAFE = 5
"""The robustness of the shipped agent permit-safe."""
SINGLES = 8
"""For one calendar alone, so many of the options are each tried throughout."""


def to_evaluate(setting: PermitSetting, is_backtest: bool) -> list[str]:
    """Single options, the algorithms, the shipped agents, and on `spells` the yardstick."""
    chosen = ["shortest", "best-single"]
    if setting.calendars is not None and len(setting.calendars) == 1:  # it has none to learn from
        chosen += [f"always:option={k}" for k in range(1, min(setting.options, SINGLES))]
    chosen += ["meyerson", "trust", "habit", "blend"]
    if "agent" in registry.names():
        chosen.append("agent:name=permit")
        if (setting.options if setting.menu is None else useful_options(setting.menu)) <= SAFE:
            chosen.append("agent:name=permit-safe")
    if setting.noisy:
        chosen.append("informed")
    return chosen
