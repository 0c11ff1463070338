"""How a run for the mean ends: its agent's score beside its rivals'."""

from agents.loading import load
from agents.training import curve
from agents.training.run import Run
from baselines.terminal.shell import print_json, say
from ski_env.menu import Menu


def finish(run: Run, menu: Menu | None, json: bool) -> None:
    """Print the table or the JSON, and draw the learning curve. `menu` has the user's names."""
    results = run.score([load(run.folder), *run.data.rivals()])
    curve.draw(run.record["history"], results[1:], run.folder / "learning_curve.png")
    if json:
        settings = {key: run.record[key] for key in ("environment", "training")}
        print_json({"format": 1, "results": [r.as_dict() for r in results], "settings": settings})
        return
    say(run.summary)
    say(*run.data.describe(results[0].episodes))
    if run.setting.robustness is not None:
        say(f"Every policy here is shielded at {run.setting.robustness:g}.")
    run.data.print_scores(results, menu)
    say(f"The agent, learning_curve.png and the TensorBoard logs are in {run.folder}.")
