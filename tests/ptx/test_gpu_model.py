"""The model of a card: occupancy, waves, limits, the host's costs, and the script."""

import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

from gpu_model import assumptions, occupancy
from gpu_model.cards import H100
from gpu_model.cards import RTX_4090 as CARD
from gpu_model.library import RowCounts
from gpu_model.sampling import RowSample
from gpu_model.schedule import schedule
from gpu_model.timeline import Timeline
from gpusolve.backends.nvrtc import Resources

SCRIPT = Path(__file__).parents[2] / "benchmarks" / "gpu_model.py"
WAVE, CYCLES = 2048, 1_000_000
ROW_SECONDS = CYCLES / CARD.cycles_per_second


def scheduled(cycles, **used):
    sample = RowSample(len(cycles), [RowCounts(cycles=CYCLES, **used)] * 3, np.zeros(0))
    return schedule(CARD, np.array(cycles, float), WAVE, sample)


@pytest.mark.parametrize(
    ("registers", "shared", "warps"),
    [(24, 0, 48), (96, 0, 20), (97, 0, 16), (150, 0, 12), (194, 0, 8), (64, 24 << 10, 16)],
)
def test_registers_and_shared_memory_limit_the_warps(registers, shared, warps):
    assert (
        occupancy.warps_per_multiprocessor(CARD, Resources("k", registers, 0, 0, 0, shared))
        == warps
    )


def test_an_h100_holds_the_waves_that_its_driver_reports():
    waves = [occupancy.wave(H100, Resources("k", each, 0, 0, 0, 64)) for each in (24, 94, 126)]
    assert waves == [8448, 2640, 2112]


@pytest.mark.parametrize(("rows", "waves"), [(1, 1), (WAVE, 1), (WAVE + 1, 2), (3 * WAVE, 3)])
def test_rows_run_in_waves(rows, waves):
    piece = scheduled([CYCLES] * rows)
    assert piece.seconds == pytest.approx(waves * ROW_SECONDS)
    assert piece.busy_seconds == pytest.approx(rows / WAVE * ROW_SECONDS)


def test_a_block_holds_its_slots_until_its_slowest_row_ends():
    piece = scheduled([CYCLES, 1, 1, 1] * (WAVE // 2))
    assert piece.seconds == pytest.approx(2 * ROW_SECONDS)
    assert piece.busy_seconds / piece.seconds == pytest.approx(0.25, abs=1e-3)


@pytest.mark.parametrize(
    ("used", "limit", "seconds"),
    [
        ({"issue": CYCLES // 8}, "latency", ROW_SECONDS),
        ({"issue": CYCLES // 2}, "issue", 2 * ROW_SECONDS),
        ({"float64": CYCLES // 4}, "float64", 4 * ROW_SECONDS),
        ({"dram_bytes": 10**6}, "DRAM", WAVE * 10**7 / CARD.dram_bytes_per_second),
        ({"l2_bytes": 10**7}, "L2", WAVE * 10**7 / CARD.l2_bytes_per_second),
    ],
)
def test_the_scarcest_resource_sets_the_pace(used, limit, seconds):
    piece = scheduled([CYCLES] * WAVE, **used)
    assert (piece.limit, piece.seconds) == (limit, pytest.approx(seconds))


def test_unsampled_rows_have_a_tail_and_do_not_copy_the_first():
    cycles = [10**6, 900, 1000, 1100, 10, 10, 10]
    rows = RowSample(WAVE, [RowCounts(cycles=each) for each in cycles], np.zeros(0)).row_cycles()
    assert (len(rows), rows[0]) == (WAVE, 10**6)
    assert 1200 < rows[1:].max() < 1500
    assert (rows == 10).mean() == pytest.approx(0.5, abs=0.01)


def test_a_queued_launch_hides_behind_the_one_before():
    timeline = Timeline()
    for _ in range(10):
        timeline.launch("k", 1, [1e-3])
    timeline.wait()
    on_card = 10 * (1e-3 + assumptions.START_SECONDS)
    on_host = assumptions.LAUNCH_SECONDS + assumptions.WAIT_SECONDS
    assert sum(line.seconds for line in timeline.lines) == pytest.approx(on_card + on_host)
    assert timeline.lines[-1].seconds == pytest.approx(on_host)


def test_short_launches_wait_for_the_host():
    timeline = Timeline()
    for _ in range(100):
        timeline.launch("k", 1, [1e-6])
    seconds = sum(line.seconds for line in timeline.lines)
    assert seconds == pytest.approx(100 * assumptions.LAUNCH_SECONDS, rel=0.01)


def test_the_script_labels_its_figures_and_repeats_them():
    pytest.importorskip("cupy")

    def run(*more):
        sizes = ["--population", "8", "--improve-steps", "4", "--watch", "2"]
        command = [sys.executable, SCRIPT, "cvrp:37", *sizes, "--profile", *more]
        done = subprocess.run(command, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    report, text = json.loads(run("--json")), run()
    seconds = sum(line["seconds"] for line in report["launches"])
    assert report["modelled"] is True
    assert report["steps_per_second"] == pytest.approx(2 * 8 * 4 / seconds)
    assert 0.99 < report["idle_share"] < 1
    assert f"modelled steps_per_second {report['steps_per_second']:.0f}\n" in text
    assert 1000 < report["instructions_per_step"] < 30_000
    assert report["profiles"]
    for kernel, profile in report["profiles"].items():
        assert sum(profile["lines"].values()) == pytest.approx(profile["cycles"])
        assert profile["functions"][kernel] > 0.5 * profile["cycles"]
