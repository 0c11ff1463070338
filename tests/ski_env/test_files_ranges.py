"""Which column ends a range of dates, where a file has both its last day and a count of days."""

import numpy as np
import pytest

from ski_env.files import read_calendars


@pytest.mark.parametrize(
    ("columns", "days"),
    [
        ({"days_column": "billed"}, 2),
        ({"end_column": "until"}, 5),
        ({"days_column": "billed", "end_column": "until"}, 5),
    ],
    ids=["days", "end", "both"],
)
def test_a_named_column_of_days_gives_way_only_to_a_named_end(tmp_path, columns, days):
    path = tmp_path / "hires.csv"
    path.write_text("start,until,billed\n2026-03-01,2026-03-05,2\n")
    (needed,) = read_calendars(path, start_column="start", **columns).needed
    assert np.flatnonzero(needed).tolist() == list(range(days))
