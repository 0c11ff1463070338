"""What makes the pictures fit for a paper."""

import pytest

from baselines import drawing
from baselines.drawing import Bar
from baselines.studies import bounds_picture
from baselines.suite import picture
from baselines.suite.rows import Row


def test_a_pdf_has_truetype_fonts(tmp_path):
    drawing.save(drawing.canvas("λ", "σ", "y")[0], tmp_path / "a.pdf")
    content = (tmp_path / "a.pdf").read_bytes()
    assert b"/FontFile2" in content and b"/Type3" not in content


@pytest.mark.parametrize(("highest", "drawn", "marks"), [(13, 2, 1), (3.5, 2.5, 0)])
def test_only_a_far_longer_bar_is_cut_and_it_has_a_mark(highest, drawn, marks):
    axes = drawing.canvas("", "", "")[1]
    drawing.bars(axes, [Bar("a", 1.5, 0), Bar("b", highest, 0), Bar("c", 1.25, 0)])
    assert [bar.get_width() for bar in axes.patches] == [drawn, 0.5, 0.25]
    assert len(axes.lines) == marks
    assert float(axes.texts[0].get_text()) == highest


def test_the_suites_key_names_only_what_is_drawn():
    reference = Row("hotel", "follow", 1.5, 0, None, "")
    own = Row("hotel", "mine", 2, 0.1, None, "")
    assert picture.scores([reference]).get_suptitle().endswith("Lower is better.")
    assert (
        picture.scores([own])
        .get_suptitle()
        .endswith("\nOrange: your own. Whiskers: 95% intervals.")
    )


def test_each_lower_bound_has_its_delta():
    rows = [{"delta": d, "buttons": 10 * d, "lp": None, "dual": 1 + d / 9} for d in (1, 4)]
    (axes,) = bounds_picture.lower_bounds(rows).axes
    assert [(text.get_text(), text.xy[0]) for text in axes.texts] == [("δ = 1", 10), ("δ = 4", 40)]
