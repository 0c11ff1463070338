"""What makes the pictures fit for a paper."""

import pytest
from matplotlib.markers import CARETRIGHT, CARETUP

import baselines
from baselines import plotting
from baselines.plotting import Bar
from baselines.studies import pictures
from baselines.suite import picture
from baselines.suite.rows import Row
from baselines.suite.tasks import FOUR


@pytest.mark.parametrize(
    "result",
    [
        lambda: baselines.sweep(lams=0.3, menus="ski", horizon=5),
        lambda: baselines.sweep_noise(episodes=5),
        lambda: baselines.certify("follow", "ski", 5),
    ],
)
def test_a_pdf_has_truetype_fonts(result, tmp_path):
    result().figure().savefig(tmp_path / "a.pdf")
    content = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content


@pytest.mark.parametrize(("highest", "drawn", "marks"), [(13, 2, 1), (3.5, 2.5, 0)])
def test_only_a_far_longer_bar_is_cut_and_it_has_a_mark(highest, drawn, marks):
    axes = plotting.canvas("", "", "")[1]
    plotting.bars(axes, [Bar("a", 1.5, 0), Bar("b", highest, 0), Bar("c", 1.25, 0)])
    assert [bar.get_width() for bar in axes.patches] == [drawn, 0.5, 0.25]
    assert len(axes.lines) == marks
    assert float(axes.texts[0].get_text()) == highest


def test_the_suites_key_names_only_what_is_drawn():
    reference = Row("hotel", "follow", 1.5, 0, None, "")
    mine = Row("hotel", "mine", 2, 0.1, None, "")
    assert picture.scores([reference]).get_suptitle().endswith("Lower is better.")
    assert (
        picture.scores([mine])
        .get_suptitle()
        .endswith("\nOrange: your own. Whiskers: 95% intervals.")
    )


def test_each_lower_bound_has_its_delta():
    rows = [{"delta": d, "buttons": 10 * d, "lp": None, "dual": 1 + d / 9} for d in (1, 4)]
    (axes,) = pictures.lower_bounds(rows).axes
    assert [(text.get_text(), text.xy[0]) for text in axes.texts] == [("δ = 1", 10), ("δ = 4", 40)]


def test_a_cut_whisker_has_a_mark_and_its_figure():
    axes = plotting.canvas("", "", "")[1]
    plotting.bars(axes, [Bar("a", 1.5, 9), Bar("b", 1.25, 0.1)])
    assert [line.get_marker() for line in axes.lines].count(CARETRIGHT) == 1
    assert [text.get_text() for text in axes.texts] == [" 1.500 ±9.000", " 1.250"]


def test_the_pairs_panel_joins_a_policy_keeps_labels_whole_and_is_not_stretched():
    long = "-with-shield_lr3e-4_batch1024_gamma1_steps2M_seed0"
    pairs = {"_mine": (1.2, 3), f"ppo{long}": (1.3, 4), f"dqn{long}": (1.4, 3), "far": (10, 3.5)}
    pairs |= {"a:lam=0.5": (1.5, 2), "a:lam=0.1": (1.1, 5)}
    rows = [
        Row(task, policy, score, 0, None, "")
        for policy, pair in pairs.items()
        for task, score in zip(FOUR, (1.1, 1.2, *pair), strict=True)
    ]
    figure = picture.scores(rows)
    figure.draw_without_rendering()
    axes = figure.axes[-1]
    labels = ["".join(text.get_text().split()) for text in axes.get_legend().get_texts()]
    assert labels == [*list(pairs)[:4], "a"]
    assert axes.lines[-1].get_xydata().tolist() == [[1.1, 5], [1.5, 2]]
    assert axes.get_xlim()[1] < 2 and "at 10.00, 3.50" in [text.get_text() for text in axes.texts]
    assert not axes.get_legend().get_window_extent().overlaps(axes.get_window_extent())


@pytest.mark.parametrize(("interval", "heads"), [(0.05, set()), (40, {CARETRIGHT, CARETUP})])
def test_a_long_whisker_does_not_stretch_the_pairs_panel(interval, heads):
    rows = [
        Row(task, policy, score, interval * (policy == "wide"), None, "")
        for policy, pair in {"wide": (1.2, 3), "other": (1.5, 5)}.items()
        for task, score in zip(FOUR, (1.1, 1.2, *pair), strict=True)
    ]
    axes = picture.scores(rows).axes[-1]
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    assert 0.9 < left < right < 1.7 and 0 < bottom < top < 6
    assert {line.get_marker() for line in axes.lines} - {"o", "s"} == heads
