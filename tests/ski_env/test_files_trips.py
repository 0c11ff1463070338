import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from ski_env import InputError, Trips
from ski_env.common.given import as_trips
from ski_env.files import decoding, read_trips, workbooks


@pytest.fixture
def save(tmp_path):
    def save(content, name="log.csv"):
        path = tmp_path / name
        if isinstance(content, str):
            path.write_text(content, encoding="utf-8")
        else:
            book = openpyxl.Workbook()
            for row in content:
                book.active.append(row)
            book.save(path)
        return path

    return save


@pytest.mark.parametrize(
    "content",
    [
        "4\n1\n14\n",
        "Durations\ndays\n4.0\n\n1\n14\n",
        "Trip durations\nExported,2025-06-01\n\nguest,Nights\nAda,4\nBen,1\nCai,14\n",
        "lead_days;Length of stay\n90;4 days\n3;24 hours\n10;2 weeks\n",
        "durationHours\n96\n24\n336\n",
        "days,was,is\n4,started,ended\n1,started,ended\n14,started,ended\n",
        "days,2024,2025\n4,1,0\n1,0,1\n14,0,1\n",
        "Check-in,Check-out\n2024-02-27,2024-03-01\n2024-05-05,2024-05-05\n2024-12-25,2025-01-07",
        "Departure,Return\n2/27/24,3/1/24\n5/5/24,5/5/24\n12/25/24,1/7/25\n",
        "Arrival,Departure\n27.2.2024,1.3.2024\n5.5.2024,5.5.2024\n25.12.2024,7.1.2025\n",
        "[4, 1, 14]",
        '{"days": [4, 1, 14]}',
        '{"days": {"0": 4, "1": 1, "2": 14}}',
        '{"trips": [{"days": 4}, {"days": 1, "tags": ["x"]}, {"days": "14"}]}',
        '{"days": 4}\n{"days": 1}\n{"days": 14}\n',
        [["Log"], [], ["Days", "Who"], [4, "Ada"], [1], [14.0, "Cai", "late"]],
        [
            ["From", "To"],
            [date(2024, 2, 27), date(2024, 3, 1)],
            [datetime(2024, 5, 5, 9), datetime(2024, 5, 5, 17)],
            [date(2024, 12, 25), "7 January 2025"],
        ],
    ],
)
def test_each_kind_of_file_gives_the_same_days(save, content):
    trips = read_trips(save(content))
    assert (trips.days.tolist(), trips.predictions) == ([4, 1, 14], None)


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        ("days,who\n4,a\n,b\n2.5,c\n0,d\n", "(?s)line 3.*no duration.*line 4.*whole.*line 5.*less"),
        ('days,note\n4,"two\nlines"\nsoon,b\n', "line 4.*'soon'"),
        ("days\ninf\n", "line 2.*limit"),
        ("days\n4\n1.200\n", "line 3.*--decimal"),
        ("days,who\n4,a\n5\n6,b,c\n", "(?s)line 3.*1 cell.*line 4.*3 cell"),
        ('days,who\n4,"a\n5,b\n', "line 2.*quotation mark"),
        ("who,days\na,4\nb,5\nTotal,9\n", "line 4.*total"),
        ("days,who\n4,a\n5,b\n9,TOTAL\n", "line 4.*total"),
        ("who,days\na,4\nb,5\nc,1\n,10\n", "line 5.*total"),
        ("4\n5\ndays\n6\n", "line 1.*above the header"),
        ("nights,duration\n4,5\n", "'nights', 'duration'.*--days-column.*days_column="),
        ("a,b\n4,5\n", "no column of days.*'a', 'b'.*--start-column"),
        ("days,forecast\n4,\n", "line 2.*no prediction"),
        ("start,end\n02/03/2024,04/03/2024\n", "line 2.*--date-order.*date_order="),
        ("start,end\n13/03/2024,03/14/2024\n", "line 2.*'03/14/2024'.*day first"),
        ("start,end\n2024-03-05,2024-03-01\n", "line 2.*before it starts"),
        ("start,end\n2024-02-30,2024-03-01\n", "line 2.*not a date"),
        ("start,end\n2024-03-05,March 2024\n", "line 2.*not a date"),
        ("start,end\n2024-03-05,\n", "line 2.*no end date"),
        ("[4, null, 5]", "record 2"),
        ('{"days": [4,\n5,]}', "line 2.*JSON"),
        ("days\n", "no trips"),
        ("%PDF-1.7", "PDF"),
        ("PK\x03\x04 and no more", "damaged"),
        ([["days"], [4], ["=A2+1"]], "row 3.*=A2"),
        ([["days"], [True]], "row 2"),
        ("days\n" + "x\n" * 25, "(?s)line 11: .*and 15 more$"),
    ],
)
def test_errors_name_the_file_the_line_and_the_cause(save, content, expected):
    with pytest.raises(InputError, match=expected) as caught:
        read_trips(save(content))
    assert "log.csv" in str(caught.value)


def test_options_settle_what_is_ambiguous(save):
    path = save("out,back,hunch\n02/03/2024,04/03/2024,2.6\n")
    columns = {"start_column": "out", "end_column": "BACK", "prediction_column": 3}
    trips = read_trips(path, date_order="dmy", **columns)
    assert (trips.days.tolist(), trips.predictions.tolist()) == ([3], [3])
    assert read_trips(path, date_order="mdy", **columns).days.tolist() == [61]
    assert read_trips(save("days\n1.200\n"), decimal=",").days.tolist() == [1200]
    with pytest.raises(InputError, match="date order 'ymd'"):
        read_trips(path, date_order="ymd")


def test_predictions_take_either_decimal_mark(save):
    for content in ("days,Predicted days\n4,3.625\n5,-1.125\n", "days;estimate\n4;3,6\n5;0\n"):
        assert read_trips(save(content)).predictions.tolist() == [4, 1]


def test_notes_say_how_the_file_was_understood(save):
    notes = " ".join(read_trips(save("Loans\nstart,end\n20/03/2024,21/03/2024\n")).notes)
    for part in ("Skipped line 1", "day first", "'start'", "'end'", "both end days count"):
        assert part in notes
    assert "1 empty or hidden line" in " ".join(read_trips(save("days\n3\n\n4\n")).notes)
    assert "'nights'" in " ".join(read_trips(save("nights,days\n3,4\n")).notes)


def test_a_category_called_total_is_not_a_totals_row(save):
    assert len(read_trips(save("days,loss\n4,total\n2,partial\n6,total\n"))) == 3


def test_durations_and_predictions_may_come_apart(save):
    log = save("days,prediction\n4,\n9,\n")
    for durations in (log, str(log), [4, 9], Trips([4, 9], [1, 1])):
        for predictions in ([3, 8], save("3.2\n8\n", "a"), save("id,forecast\n1,3\n2,8\n", "b")):
            trips = as_trips(durations, predictions)
            assert (trips.days.tolist(), trips.predictions.tolist()) == ([4, 9], [3, 8])
    with pytest.raises(InputError, match="2 durations but 1 predictions"):
        as_trips(log, save("3\n", "c"))


def test_predictions_that_come_apart_stay_with_their_rows(save):
    log = save("date,days\n2026-03-01,4\n2026-05-01,9\n2026-01-01,2\n")
    trips = as_trips(log, [40, 90, 20])
    assert (trips.days.tolist(), trips.predictions.tolist()) == ([2, 4, 9], [20, 40, 90])


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    path = tmp_path / "huge.csv"
    with path.open("wb") as file:
        file.truncate(decoding.MAX_BYTES + 1)
    with pytest.raises(InputError, match="limit is 200 MB"):
        read_trips(path)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(save, monkeypatch):
    monkeypatch.setattr(workbooks, "MAX_UNPACKED_BYTES", 10**6)
    path = save([["days"], [4]], "log.xlsx")
    assert len(read_trips(path)) == 1
    with zipfile.ZipFile(path, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("padding", bytes(10**6))
    with pytest.raises(InputError, match="1 MB unpacked"):
        read_trips(path)


def test_a_long_file_keeps_every_row_and_its_line(save):
    days = [1 + i % 90 for i in range(50_000)]
    content = "id,days\n" + "".join(f"{i},{d}\n" for i, d in enumerate(days))
    assert read_trips(save(content)).days.tolist() == days
    with pytest.raises(InputError, match="line 50002"):
        read_trips(save(content + "x,y\n"))
