import csv
from datetime import date, timedelta

import numpy as np
import pytest

from agents.forecast import Errors, Forecast, forecast
from agents.forecast.model import MIN_ROWS
from ski_env import InputError, Trips
from ski_env.files import FileWarning, read_trips


def stays(count=70):
    rng = np.random.default_rng(0)
    kinds = rng.choice(["work", "holiday"], count)
    days = np.where(kinds == "work", 2, 12) + rng.integers(0, 3, count)
    return [[int(d), str(k), int(rng.integers(1, 5))] for d, k in zip(days, kinds, strict=True)]


def dated(count=70):
    starts = (date(2024, 1, 1) + timedelta(i) for i in range(count))
    return [[s, s + timedelta(d - 1), k] for s, (d, k, _) in zip(starts, stays(count), strict=True)]


def cells(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


@pytest.fixture
def run(tmp_path):
    def run(header, rows, out="out.csv", **options):
        with (tmp_path / "log.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([header.split(","), *rows])
        return forecast(tmp_path / "log.csv", tmp_path / out, **{"overwrite": True} | options)

    return run


def test_it_learns_from_a_column_and_keeps_every_cell(run, tmp_path):
    rows = stays(120)
    result = run("days,kind,guests", rows)
    days, predictions = result.trips.days, result.trips.predictions
    assert result.features == ("kind", "guests")
    assert result.error.days == pytest.approx(np.abs(days - predictions).mean())
    assert result.error.days < result.median_error.days / 2
    assert result.error.log < result.median_error.log / 2
    assert np.array_equal(predictions[:MIN_ROWS], result.trips.earlier_medians()[:MIN_ROWS])
    written = cells(tmp_path / "out.csv")
    assert [row[:-1] for row in written] == cells(tmp_path / "log.csv")
    assert [row[-1] for row in written] == ["prediction", *map(str, predictions)]


@pytest.mark.parametrize("row", [10, 46, 52])
def test_later_rows_and_its_own_duration_change_no_prediction(run, row):
    rows = stays(60)
    before = run("days,kind,guests", rows).trips.predictions
    rows[row][0] = 900
    # The new rows also turn a column of numbers into one of words, and bring a new category.
    rows[row + 1 :] = [[300, "cruise", "many"]] * 25
    after = run("days,kind,guests", rows).trips.predictions
    assert np.array_equal(after[: row + 1], before[: row + 1])
    assert after[-1] != before[-1]


@pytest.mark.parametrize("unsorted", [False, True])
@pytest.mark.filterwarnings("ignore:.*far from all the other dates")
def test_a_trip_still_going_on_tells_nothing(run, unsorted):
    rows = dated()
    if unsorted:
        rows[50], rows[65] = rows[65], rows[50]
    rows[40][1] = date(2024, 3, 1)
    before = run("start,end,kind", rows)
    rows[40][1] = date(2025, 3, 1)
    after = run("start,end,kind", rows)
    meanwhile = [start <= date(2024, 3, 1) for start, _, _ in rows]
    assert np.array_equal(after.trips.predictions[meanwhile], before.trips.predictions[meanwhile])
    assert after.features == ("start", "kind")
    assert after.left_out == {"end": "it is the end date"}


def test_the_median_counts_only_finished_trips(run):
    rows = [["2024-01-01", 50], ["2024-01-02", 2], ["", 3], ["2024-01-10", 1], ["2024-06-01", 1]]
    assert run("arrival,days", rows).trips.predictions.tolist() == [1, 1, 1, 2, 2]


def test_columns_that_give_the_answer_away_are_left_out(run, tmp_path):
    header = "days,Prediction,nights,end_month,billed,paid_on,bill,site,kind"
    rows = [
        [d, "?", d - 1, d % 12, d + 1, date(2024, 1, d), 80 * d, "north", k]
        for d, k, _ in stays(40)
    ]
    result = run(header, rows, ignore=["Bill"])
    assert result.features == ("kind",)
    assert set(result.left_out) == set(header.split(",")) - {"kind"}
    assert "restates" in result.left_out["billed"]
    again = read_trips(tmp_path / "out.csv")
    assert np.array_equal(again.predictions, result.trips.predictions)
    assert len(cells(tmp_path / "out.csv")[0]) == len(rows[0])


def test_formulas_are_written_as_text(run, tmp_path):
    rows = [[3, "=1+1", -4], [5, "@A1", -2.5], [2, " -2+3", "007"]]
    run("days,=note,balance", rows)
    written = cells(tmp_path / "out.csv")
    assert [row[1] for row in written] == ["'=note", "'=1+1", "'@A1", "'-2+3"]
    assert [row[2] for row in written[1:]] == ["-4", "-2.5", "007"]


@pytest.mark.parametrize("out", ["out.csv", "out.tsv"])
@pytest.mark.parametrize(
    ("header", "rows", "options", "days"),
    [
        ("4", [[2], [9]], {}, [4, 2, 9]),
        ("Our stays", [["nights", "who"], [4, "Ada"], [2, "Ben"]], {}, [4, 2]),
        ("kept,who", [[4, "Ada"], [2, "Ben"]], {"days_column": "kept"}, [4, 2]),
        ("start,end", [["01/02/2024", "03/02/2024"]], {"date_order": "dmy"}, [3]),
        ("duration (weeks),who", [[2, "Ada"], [1, "Ben"]], {}, [14, 7]),
        ("days,who", [["1.200", "Ada"]], {"decimal": ","}, [1200]),
    ],
)
def test_the_output_reads_back_without_options(run, tmp_path, out, header, rows, options, days):
    result = run(header, rows, out=out, **options)
    again = read_trips(tmp_path / out)
    assert again.days.tolist() == days
    assert np.array_equal(again.predictions, result.trips.predictions)


def test_refusals_leave_the_output_alone(run, tmp_path):
    (tmp_path / "out.csv").write_text("mine")
    with pytest.raises(InputError, match="--overwrite"):
        run("days", [[3]], overwrite=False)
    with pytest.raises(InputError, match=r"no column 'colour'.*--ignore"):
        run("days", [[3]], ignore=["colour"])
    with pytest.raises(InputError, match="tally"):
        run("days,count", [[2, 40], [9, 3]])
    with pytest.raises(InputError, match=r"not \.xlsx"):
        run("days", [[3]], out="out.xlsx")
    assert (tmp_path / "out.csv").read_text() == "mine"


def test_a_log_with_its_newest_trip_first_is_forecast_and_written_oldest_first(run, tmp_path):
    run("start,end,kind", dated(10), out="clean.csv")
    run("start,end,kind", dated(10)[::-1])
    assert cells(tmp_path / "out.csv") == cells(tmp_path / "clean.csv")


def test_the_duration_in_another_unit_and_a_compact_end_date_are_left_out(tmp_path):
    days = [1 + i * 7 % 11 for i in range(60)]
    rows = (f"{d},{1440 * d},202001{d:02},{i % 3}" for i, d in enumerate(days))
    (tmp_path / "log.csv").write_text("days,billed,invoiced,room\n" + "\n".join(rows))
    assert forecast(tmp_path / "log.csv", tmp_path / "out.csv").features == ("room",)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        ((3.0, 0.5), "does worse than the median of earlier trips: it is off by 3.00 days"),
        ((3.0, 0.3), "does worse than the median"),
        ((1.0, 0.5), "does worse than the median of earlier trips in log days"),
        ((2.0, 0.4), "does no better"),
        ((1.0, 0.3), "does better"),
    ],
)
def test_the_verdict_compares_the_forecast_with_the_median(error, words):
    assert words in Forecast(Trips([1]), (), {}, Errors(*error), Errors(2.0, 0.4)).verdict


def test_rows_that_are_left_out_are_not_written(tmp_path):
    (tmp_path / "log.csv").write_text("days,who,state\n2,a,ok\n?,b,ok\n4,c,cancelled\n6,d,ok\n")
    with pytest.warns(FileWarning, match="left out"):
        forecast(tmp_path / "log.csv", tmp_path / "out.csv", skip_bad_rows=True)
    assert (tmp_path / "out.csv").read_text().split()[1:] == ["2,a,ok,1", "6,d,ok,2"]
