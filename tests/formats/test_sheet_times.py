"""Dates, nights and several windows are placed in the working day."""

import pytest
from sheet_support import saved

from gpusolve import InputError, read


@pytest.fixture
def load(tmp_path):
    def read_windows(hours, *windows, **options):
        rows = [f'c{n},1,{n},"{window}"' for n, window in enumerate(windows)]
        text = "\n".join(["id,x,y,window", f"depot,0,0,{hours}", *rows])
        return read(saved(tmp_path, text, "sheet.csv"), **options)

    return read_windows


def in_hours(instance):
    spans = [each.windows or [(each.ready, each.deadline)] for each in instance.customers]
    return [[(ready / 60, deadline and deadline / 60) for ready, deadline in own] for own in spans]


@pytest.mark.parametrize(
    ("hours", "window", "placed"),
    [
        ("20:00-05:00", "22:00-02:00", [(22, 26)]),
        ("20:00-05:00", "01:00-03:00", [(25, 27)]),
        ("20:00-05:00", "19:00-21:00", [(19, 21)]),
        ("20:00-05:00", "04:00-21:00", [(4, 21), (28, 45)]),
        ("20:00-05:00", "-02:00", [(0, 26)]),
        ("20:00-05:00", "02:00-", [(26, None)]),
        ("20:00-05:00", "00:00-", [(24, None)]),
        ("20:00-05:00", "-00:00", [(0, 24)]),
        ("08:00-17:00", "9:00-3:00 PM", [(9, 15)]),
        ("20:00-05:00", "10 pm to 2 am", [(22, 26)]),
        ("01:00-09:00", "22:00-02:00", [(0, 2)]),
        ("06:00-23:00", "22:00-02:00", [(22, 26)]),
        ("08:00-17:00", "06:00-07:00", [(6, 7)]),
        ("08:00-17:00", "08:00-12:00; 14:00-16:00", [(8, 12), (14, 16)]),
        ("08:00-17:00", "14:00-16:00, 08:00-12:00", [(8, 12), (14, 16)]),
        ("08:00-17:00", "08:00 - 12:00 12:00 - 16:00", [(8, 16)]),
        ("", "[[60, 120], [300, 360]]", [(1, 2), (5, 6)]),
        ("20:00-05:00", "2026-11-04 01:00 - 2026-11-04 03:00", [(25, 27)]),
        ("20:00-05:00", "2026-11-03 22:00-02:00", [(22, 26)]),
        ("2026-11-30 20:00 - 2026-12-01 05:00", "01:00-03:00", [(25, 27)]),
        ("2026-11-03 08:00-17:00", "2026-11-02 22:00 - 2026-11-03 10:00", [(0, 10)]),
        (
            "2026-11-03T08:00Z-2026-11-03T17:00Z",
            "2026-11-03T10:00+01:00-2026-11-03T11:00Z",
            [(9, 11)],
        ),
        ("03/11/2026 08:00-17:00", "03/11/2026 09:00 - 03/11/2026 10:00", [(9, 10)]),
        ("30/11/2026 20:00-05:00", "01/12/2026 01:00-02:00", [(25, 26)]),
        ("11/30/26 20:00-05:00", "12/1/26 1:00 AM - 2:00 AM", [(25, 26)]),
        ("03.11.2026 20:00-05:00", "04.11.2026 01:00-02:00", [(25, 26)]),
        ("46329.333333-46329.75", "46329.375-46329.5", [(9, 12)]),
        ("3 Nov 2026 20:00-05:00", "Nov 4, 2026 01:00-02:00", [(25, 26)]),
    ],
)
def test_a_window_is_placed_in_the_depots_hours(load, hours, window, placed):
    assert in_hours(load(hours, window)) == [placed]


def test_a_night_needs_no_depot_hours(load):
    night = [[(22, 26)], [(25, 27)], [(21, 22)]]
    windows = "22:00-02:00", "01:00-03:00", "21:00-22:00"
    assert in_hours(load("", *windows)) == night
    assert in_hours(load("", *windows, start_time="20:00")) == night
    assert load("20:00-05:00", *windows, start_time="00:30").start_time == 24.5 * 60


def test_the_date_is_kept_where_it_is_certain(load, tmp_path):
    assert load("20:00-05:00", "2026-11-04 01:00-02:00").date == "2026-11-03"
    assert load("08:00-17:00", "03/11/2026 09:00-10:00").date is None
    text = "id,x,y,Delivery date\ndepot,0,0,\na,1,1,2026-11-03\nb,1,2,2026-11-03\n"
    assert read(saved(tmp_path, text, "a.csv")).date == "2026-11-03"
    with pytest.raises(InputError, match="line 5: '2026-11-04' is not the date on line 3"):
        read(saved(tmp_path, text + "c,1,3,2026-11-04", "a.csv"))


@pytest.mark.parametrize(
    ("hours", "window", "message"),
    [
        ("03/11/2026 20:00-05:00", "04/11/2026 01:00-02:00", "may be 2026-11-03 or 2026-03-11"),
        ("13/11/2026 08:00-17:00", "11/13/2026 09:00-10:00", "line 3: '11/13/2026' is not a date"),
        ("08:00-17:00", "2026-02-30 09:00-10:00", "line 3: '2026-02-30' is not a date"),
        ("08:00-17:00", "13:00-08:30", "line 3: the deadline of 'c0' is before"),
        ("08:00-17:00", "1:00-3:00 PM", "line 3: .* may begin before or after noon"),
        ("08:00-12:00;13:00-17:00", "", "line 2: a depot's hours must be one span"),
    ],
)
def test_a_doubtful_time_is_refused_by_name(load, hours, window, message):
    with pytest.raises(InputError, match=message):
        load(hours, window)


def test_vehicles_leave_when_it_suits_them_unless_told(load):
    (free,) = load("06:00-22:00", "17:00-19:00", max_duration="8h").vehicles
    assert (free.latest_start, free.end_time, free.max_duration) == (1320, 1320, 480)
    fixed = load("06:00-22:00", "17:00-19:00", start_time="16:00")
    assert (fixed.start_time, fixed.vehicles[0].latest_start) == (960, None)
    assert fixed.vehicles[0].max_duration == 360
