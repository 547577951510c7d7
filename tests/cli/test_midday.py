"""A planner edits the driver's sheet at midday, and plans again."""

import csv
import datetime
import json

import pytest
from openpyxl import load_workbook

from gpusolve import Customer, Depot, Instance, VehicleType, plot, read, read_plan, write_instance

SHORT = ["--backend", "numpy", "--generations", 3, "--population", 1]
HEADINGS = ["route", "stop", "customer", "departure", "Done-at", "Locked?"]
ROWS = [
    ["north", 1, "a", "08:00", "08:25", None],
    ["north", 2, "b", "08:00", None, None],
    ["north", 3, "c", "08:00", None, None],
    ["south", 1, "d", "08:00", None, None],
    ["south", 2, "e", "08:00", None, "x"],
]


@pytest.fixture
def day(tmp_path):
    places = {
        "a": (0, 10),
        "b": (0, 20),
        "c": (5, -45),
        "d": (0, -40),
        "e": (1, 21),
        "=f": (90, 90),
    }
    customers = [
        Customer(name, *at, service=5, skip_cost=9 if name == "=f" else None)
        for name, at in places.items()
    ]
    vans = [VehicleType("van", count=2, latest_start=720)]
    instance = Instance([Depot("yard", 0, 0)], customers, vans, start_time=480, clock_times=True)
    write_instance(instance, path := tmp_path / "day.json")
    return path


def edited(path, rows=ROWS):
    if path.suffix == ".csv":
        with path.open("w", newline="") as file:
            csv.writer(file, delimiter=";").writerows([HEADINGS, *rows])
        return path
    book = pytest.importorskip("openpyxl").Workbook()
    for row in HEADINGS, *rows:
        book.active.append([datetime.time(8, 25) if cell == "08:25" else cell for cell in row])
    book.save(path)
    return path


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
@pytest.mark.parametrize("written", [".csv", ".xlsx", ".json"])
def test_the_sheets_columns_are_honoured_and_kept(cli, day, tmp_path, suffix, written):
    old, new = edited(tmp_path / f"old{suffix}"), tmp_path / f"new{written}"
    result = cli("solve", day, "--start-from", old, "--now", "8:30", "-o", new, *SHORT)
    assert result.exit_code == 0
    summary = " ".join(result.stdout.split())
    assert (
        "08:20 a > (now) > 08:35 b" in summary and "c(moved)" in summary and "e(locked)" in summary
    )
    assert "Now 08:30, with 1 stop past Moved 1 customer: c" in summary
    assert "Why =f: skip_cost: serving it would add" in summary
    north, south = read_plan(new, read(day)).routes
    assert (north.label, north.stops[0].done_at, len(north.stops)) == ("north", 505, 2)
    assert [(s.customer, s.locked) for s in south.stops] == [
        ("d", False),
        ("c", False),
        ("e", True),
    ]
    if written == ".xlsx":
        headings, row = load_workbook(new)["left out"].values
        assert headings[:2] == ("customer", "reason") and row[1].startswith("skip_cost: ")


@pytest.mark.parametrize(
    ("cells", "said"),
    [
        (["09:00", None], "customer a is done at 09:00, which is after now (08:30)"),
        (["soon", None], "line 2: done_at must be a time"),
        ([None, "maybe"], "line 2: 'maybe' under 'locked' must be yes or no"),
    ],
)
def test_a_bad_cell_is_named(cli, day, tmp_path, cells, said):
    old = edited(tmp_path / "old.csv", [[*ROWS[0][:4], *cells]])
    result = cli("solve", day, "--start-from", old, "--now", "08:30", *SHORT)
    assert result.exit_code == 2 and said in result.stderr


def test_the_timeline_shows_the_past_the_moves_and_the_reasons(cli, day, tmp_path):
    old, new = edited(tmp_path / "old.csv"), tmp_path / "new.json"
    cli("solve", day, "--start-from", old, "--now", 510, "--move-cost", 1, "-o", new, *SHORT)
    run = json.loads(new.read_text())["run"]
    assert (run["now"], run["move_cost"], run["moved"]) == (510, 1, ["c"])
    figure = plot(read(day), read_plan(new, read(day)), views=["timeline"])
    texts = {each.get_text() for each in figure.findobj(lambda each: hasattr(each, "get_text"))}
    assert {"Past", "Now", "Moved", "Locked", "Left out"} <= texts
    assert any(text.startswith("=f: skip_cost:") for text in texts)
