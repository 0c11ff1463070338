"""What the commands say about scores and audits: the part that both problems have.

A report only words things, as lines and tables. The commands print them.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

from baselines.scoring.results import Result
from baselines.scoring.terms import AuditTerms
from ski_env.menu import Menu

if TYPE_CHECKING:
    from matplotlib.figure import Figure


ENOUGH = 300
"""On fewer episodes, the 95% interval of a policy with rare, high ratios covers its mean far less
often: 40% of the time for `trust` on 6 episodes of `hard`, and 75% on 100."""


class Table(NamedTuple):
    """The columns in `left` hold words, and the others figures."""

    headers: Sequence[str]
    rows: Iterable[Sequence[object]]
    left: Sequence[int] = (0,)


Blocks = Iterator[str | Table]


def ratio(value: float | None, ci95: float | None = None) -> str:
    """A ratio in a table, with its interval if it has one; a dash if there is none."""
    if value is None or value == math.inf:
        return "-"
    return f"{value:,.3f} ±{ci95:.3f}" if ci95 else f"{value:,.3f}"


def lam_cell(lam: float | None) -> str:
    """A sweep's lam in a table; a dash if it set none."""
    return "-" if lam is None else f"{lam:g}"


def notes_of(results: Iterable[Any]) -> list[str]:
    """What the policies of these results or audits say of themselves, a line each."""
    return list(dict.fromkeys(f"Note: {each.policy} {each.note}." for each in results if each.note))


@dataclass
class ScoreReport(ABC):
    """The results of one call of `evaluate`.

    Attributes:
        asked: That call's keyword arguments: its own, and those given for the environment.
        is_backtest: Whether the user's rows were replayed, and not drawn from.
        file: Where those rows came from, if there are any.
    """

    results: list[Result]
    setting: Any
    asked: dict[str, Any]
    is_backtest: bool
    file: Path | None

    yardstick: ClassVar[str]
    """The policy that the others are measured against."""

    @property
    def count(self) -> int:
        """The episodes that were scored."""
        return self.results[0].episodes

    def notes(self) -> list[str]:
        """How the episodes came about, in sentences."""
        notes = self._episodes()
        if self.setting.robustness is not None:
            notes.append(f"Shielded at {self.setting.robustness:g}.")
        if self.asked["billing"] != "lazy":
            notes.append("Plans are charged when they are appended.")
        return notes

    def as_dict(self) -> dict[str, Any]:
        """The report as plain data."""
        settings = self._settings() | {"seed": self.asked["seed"]}
        rows = [result.as_dict() for result in self.results]
        return {"format": 1, "results": rows, "settings": settings, "notes": self.notes()}

    def blocks(self) -> Blocks:
        """The report as text."""
        if self.setting.menu:
            yield f"Menu: {self.setting.menu}"
        yield from self.notes()
        yield from self.scores(self.results, self.setting.menu)
        yield from self._remarks()

    @classmethod
    def scores(cls, results: Sequence[Result], menu: Menu | None) -> Blocks:
        """The table, with money if all episodes share a menu, and the policies' notes."""
        results = [cls._labelled(result, menu) for result in results]
        columns = {
            "policy": [r.policy for r in results],
            "mean ratio": [ratio(r.mean) for r in results],
            "95%": [f"±{r.ci95:.3f}" if r.episodes > 1 else "-" for r in results],
            "cost/OPT": [ratio(r.cost_ratio) for r in results],
            "worst": [f"{r.worst:,.2f}" for r in results],
        }
        if all(r.gap is not None for r in results):
            columns[f"vs {cls.yardstick}"] = [f"{r.gap:+.1%}" for r in results]
        if menu is not None:
            columns["paid"] = [menu.price(r.spent) for r in results]
        yield Table(list(columns), zip(*columns.values(), strict=True))
        yield "cost/OPT is the total cost over the total of OPT. Lower is better throughout."
        if 1 < results[0].episodes < ENOUGH:
            yield (
                f"On only {results[0].episodes} episodes an interval can be too narrow, as they "
                "may miss a rare, high ratio."
            )
        if menu is not None:
            yield f"With hindsight, OPT pays {menu.price(results[0].optimum)}."
        yield from notes_of(results)

    def picture(self) -> "Figure":
        """The means and their intervals."""
        from baselines.scoring import pictures

        menu = self.setting.menu
        drawn = self.notes()[0].replace(", sigma ", ", σ = ")
        title = f"{self.file.name}: {self._counted()}" if self.file else drawn
        results = [self._labelled(result, menu) for result in self.results]
        return pictures.scores(results, f"{title}\n{menu or ''}".strip())

    @staticmethod
    def _labelled(result: Result, menu: Menu | None) -> Result:
        """A result as it is shown."""
        return result

    @abstractmethod
    def plan_flags(self) -> list[str]:
        """The flags that give `plan` the same file."""

    @abstractmethod
    def _episodes(self) -> list[str]:
        """Where the episodes came from, in sentences."""

    @abstractmethod
    def _settings(self) -> dict[str, Any]:
        """The settings as plain data, with the file's name in place of its rows."""

    @abstractmethod
    def _remarks(self) -> Blocks:
        """What a reader might overlook in the table."""

    @abstractmethod
    def _counted(self) -> str:
        """The scored rows in words, such as "12 trips"."""


@dataclass
class AuditReport(ABC):
    """Audits that share their terms."""

    results: Sequence[Any]
    terms: AuditTerms

    def blocks(self) -> Blocks:
        """The report as text."""
        shield = self.terms.robustness
        yield f"Menu: {self.results[0].menu}"
        yield self._scope() + ("." if shield is None else f", shielded at {shield:g}.")
        yield from self._findings()
        yield from notes_of(self.results)

    def _settings(self, **own: Any) -> dict[str, Any]:
        first, keys = self.results[0], ("robustness", "samples", "seed")
        settings = {"menu": first.menu.pairs(), **own, "horizon": first.horizon}
        return settings | {key: getattr(self.terms, key) for key in keys}

    @abstractmethod
    def as_dict(self) -> dict[str, Any]:
        """The report as plain data."""

    @abstractmethod
    def picture(self) -> "Figure":
        """Where each policy does worst."""

    @abstractmethod
    def _scope(self) -> str:
        """What was audited, as a sentence without its full stop."""

    @abstractmethod
    def _findings(self) -> Blocks:
        """The table, and what is to be said about it."""
