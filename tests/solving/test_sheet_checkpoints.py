"""A sheet's vehicles once left when the depot opened, and checkpoints of that are stored."""

import pytest
from sheet_support import saved

from gpusolve import InputError, check, read, solve

SHEET = "id,x,y,window,phone\ndepot,0,0,08:00-17:00,\na,3,4,09:00-10:00,555\nb,6,2,,\nc,1,9,,\n"


def test_a_checkpoint_with_a_fixed_departure_goes_on(tmp_path):
    path = saved(tmp_path, SHEET, "sheet.csv")
    search = {
        "population": 2,
        "backend": "numpy",
        "checkpoint": tmp_path / "run",
        "improve_steps": 2,
    }
    solve(read(path, start_time="08:00", columns={"phone": "ignore"}), generations=1, **search)
    seen = []
    plan = solve(
        read(path), generations=3, callback=lambda at: seen.append(at.generation), **search
    )
    assert seen[0] == 1 and check(read(path), plan).feasible
    with pytest.raises(InputError, match="of another instance"):
        solve(read(path, vehicles=1), generations=4, **search)
