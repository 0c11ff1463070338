"""The `ski-rental` command."""

from baselines.cli import score, suite, theory
from baselines.plan import command
from baselines.terminal.shell import make_app

app = make_app(
    "Score, audit and plan with policies for the multi-option ski rental problem.",
    suite.benchmark,
    suite.sweep,
    suite.noise,
    score.evaluate,
    score.audit,
    command.plan,
    score.policies,
    theory.frontier,
    theory.bounds,
    theory.reproduce,
)


def main() -> None:
    """The entry point."""
    app(prog_name="ski-rental")
