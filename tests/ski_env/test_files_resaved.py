"""Copies of clean files, saved in other ways or damaged at random."""

import csv
import io
import itertools
import json
import math
import random
import subprocess
import sys
from collections import Counter
from datetime import datetime

import openpyxl
import pytest

from ski_env import InputError, Menu, Trips
from ski_env.files import load_menu, read_calendars, read_menu, read_trips

MENU = [["Name", "Period", "Price"], ["Journée", "1 day", "€8.50"], ["À vie", "buy", "€1,300.00"]]
SPANS = [(datetime(2023, 12, 30, 9), datetime(2024, 1, 2, 18)), (datetime(2024, 2, 3, 15),) * 2]


def log(spelling="%Y-%m-%d"):
    rows = [["Zoë; Jo", a.strftime(spelling), b.strftime(spelling), "2.75"] for a, b in SPANS]
    return [["Guest", "Start date", "End date", "Prediction"], *rows]


def delimited(rows, separator=",", end="\n"):
    stream = io.StringIO()
    csv.writer(stream, delimiter=separator, lineterminator=end).writerows(rows)
    return stream.getvalue()


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "utf-32", "cp1252"]
)
def test_encodings_separators_line_ends_and_cases_change_nothing(tmp_path, encoding):
    path = tmp_path / "copy.txt"
    forms = itertools.product(",;\t|", ("\n", "\r\n", "\r"), (str, str.upper, str.lower))
    for separator, end, case in forms:
        path.write_bytes(case(delimited(MENU, separator, end)).encode(encoding))
        menu = read_menu(path)
        assert menu == Menu([(1, 8.5), (math.inf, 1300)])
        assert (menu.names, menu.currency) == ((case("Journée"), case("À vie")), "€")
        path.write_bytes(case(delimited(log(), separator, end)).encode(encoding))
        trips = read_trips(path)
        assert (trips.days.tolist(), trips.predictions.tolist()) == ([4, 1], [3, 3])


@pytest.mark.parametrize(
    "spelling",
    [
        *("%d/%m/%Y", "%m/%d/%y", "%d.%m.%Y", "%Y/%m/%d", "%Y%m%d", "%d-%b-%y", "%B %d, %Y"),
        *("%a %d %b %Y", "%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S+01:00", "%m/%d/%Y %I:%M %p"),
    ],
)
def test_date_spellings_change_nothing(tmp_path, spelling):
    path = tmp_path / "copy.csv"
    path.write_text(delimited(log(spelling)), encoding="utf-8")
    assert read_trips(path).days.tolist() == [4, 1]


@pytest.mark.parametrize(
    ("encoding", "name", "currency"),
    [("cp1250", "Źródło", "zł"), ("cp1251", "Катание", "лв")],
)
def test_any_other_encoding_is_asked_for(tmp_path, encoding, name, currency):
    path = tmp_path / "copy.csv"
    path.write_bytes(f"name,days,cost\n{name},7,40 {currency}\n".encode(encoding))
    menu = read_menu(path, encoding=encoding)
    assert (menu.names, menu.pairs(), menu.currency) == ((name,), [(7, 40)], currency)
    for wrong in None, "utf-8", "klingon", "cp437":
        for read in read_menu, read_calendars:
            with pytest.raises(InputError, match="--encoding"):
                read(path, encoding=wrong)


def test_a_byte_order_mark_beats_a_named_encoding(tmp_path):
    path = tmp_path / "copy.csv"
    for marked in "utf-8-sig", "utf-16":
        path.write_text(delimited(MENU), encoding=marked)
        assert read_menu(path, encoding="cp1250").names == ("Journée", "À vie")
        path.write_text("", encoding=marked)
        with pytest.raises(InputError, match="is empty"):
            read_menu(path)


def seeds():
    texts = [delimited(MENU), delimited(log(), ";"), delimited(log("%d %b %Y %H:%M"))]
    texts += ["days,prediction\n3,2.5\n10,8\n", "3\n4\n", "Item,Daily,Weekly\nTent,9,40\n"]
    texts += [
        "$9/day\nweek: 40\n",
        "day=9, week=40",
        json.dumps(MENU),
        '{"days": [1], "cost": [2]}',
    ]
    texts += ['[{"days": 3, "cost": 5}, {"days": 7, "cost": 9}]', '{"day": 9, "week": 40}']
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in [["days", "cost"], [1, 9], [7, 40]]:
        book.active.append(row)
    book.save(stream)
    return [text.encode() for text in texts] + [texts[0].encode("utf-16"), stream.getvalue()]


def damage(data, rng):
    pieces = [bytes([byte]) for byte in b",;\t\n\r\"'[]{}:=/-. 09e$\x00\xff\x81"]
    pieces += [b"1e999", b"NaN", b"null", b"9" * 400, b"days", b"Total", b"sep=", b" week", b"[]"]
    pieces += [piece.encode() for piece in ("²", "٣", "€", "∞", "\ufeff", "\\ud800", "\u00a0")]
    for _ in range(rng.randint(1, 4)):
        at = rng.randint(0, len(data))
        new = rng.choice([b"", rng.choice(pieces), rng.choice(pieces), rng.randbytes(2)])
        data = data[:at] + new + data[at + rng.choice([0, 0, 1, 3, 20]) :]
    return data


@pytest.mark.filterwarnings("ignore::ski_env.files.FileWarning")
def test_damaged_files_give_a_result_or_an_input_error(tmp_path):
    rng, originals, outcomes = random.Random(0), seeds(), Counter()
    for case in range(500):
        path, data = tmp_path / f"damaged-{case}", damage(rng.choice(originals), rng)
        path.write_bytes(data)
        inline = data[:200].decode(errors="replace")
        for read, value in ((read_menu, path), (read_trips, path), (load_menu, inline)):
            try:
                outcomes[type(read(value))] += 1
            except InputError:
                outcomes[InputError] += 1
    assert set(outcomes) == {Menu, Trips, InputError}
    assert min(outcomes.values()) > 15


def test_the_slow_libraries_load_only_when_needed():
    slow = {"openpyxl", "bs4", "dateutil", "pandas", "sklearn"}
    code = f"import sys, ski_env.files, agents.forecast; print(sys.modules.keys() & {slow})"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
