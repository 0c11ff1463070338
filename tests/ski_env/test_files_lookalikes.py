"""Cells that look like a price, a period or a trip, and are something else."""

import pytest

from ski_env import InputError, load_menu, read_menu, read_trips


def test_a_comma_after_a_one_digit_price_divides_options():
    assert load_menu("day=3,365 days=600").pairs() == [(1, 3), (365, 600)]
    assert load_menu("1=5,7=30").pairs() == [(1, 5), (7, 30)]


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        ("Item,Daily Rate,Weekly Rate,Late fee per day\nGen,50,200,10\n", {}, "Late fee"),
        ("Item,Year,Daily Rate,Weekly Rate\nGen,2019,50,200\n", {}, "calendar year"),
        ("period,price\n1 month,12\n1 year (per month),8\n", {}, "line 3.*rate"),
        ("period,price per day\n1 day,15\n7 days,10\n", {"cost_column": 2}, "line 3.*rate"),
        ("period,price\nday,15\nunlimited weekend,30\n", {}, "unlimited weekend"),
    ],
)
def test_menus(saved, content, options, cause):
    with pytest.raises(InputError, match=cause):
        read_menu(saved(content), **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("duration (weeks),prediction\n2,2\n3,3\n", "has none"),
        ("trip,days\na,3\nb,7\nAverage,5\n", "line 4"),
    ],
)
def test_trips(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read_trips(saved(content))


def test_short_units_and_a_category_called_average(saved):
    assert read_trips(saved("duration_sec\n86400\n172800\n")).days.tolist() == [1, 2]
    assert read_trips(saved("skill,days\naverage,3\ngood,4\naverage,5\n")).days.tolist() == [
        3,
        4,
        5,
    ]
