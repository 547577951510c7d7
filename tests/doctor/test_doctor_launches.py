"""The table of one generation's launches that `gpusolve doctor` prints for a GPU."""

import json
import re

import pytest

from gpusolve.doctor import speed
from gpusolve.doctor.examination import Finding
from gpusolve.doctor.mid_run import run_to_the_middle
from gpusolve.doctor.stopwatch import TimedCpu
from gpusolve.instances import generate
from gpusolve.model.errors import InputError
from gpusolve.solving.options import Options


@pytest.fixture(autouse=True)
def small(monkeypatch):
    monkeypatch.setattr(speed, "SIZES", (20,))
    monkeypatch.setattr(speed, "SECONDS", 60)


def test_doctor_prints_each_launch_as_measured(cli, monkeypatch):
    generation = speed.measure_generation(TimedCpu(2))
    names = [line.name for line in generation.lines]
    assert {"improve", "(host)"} <= set(names)
    assert min(line.seconds for line in generation.lines) > 0

    finding = Finding("cuda", "ok", "a GPU", generation=generation)
    monkeypatch.setattr("gpusolve.cli.doctor.examine", lambda *_: finding)
    text = cli("doctor", "--backend", "cuda").stdout
    assert "measured ms" in text and "modelled" not in text
    assert re.findall(r"^\| +(\S+) \|.*% \|$", text, re.MULTILINE) == names
    (reported,) = json.loads(cli("doctor", "--backend", "cuda", "--json").stdout)["backends"]
    assert [line["name"] for line in reported["generation"]["lines"]] == names


def test_a_backend_that_is_too_slow_gives_no_table(monkeypatch):
    monkeypatch.setattr(speed, "SECONDS", 1e-6)
    assert speed.measure_generation(TimedCpu(2)) is None


@pytest.mark.parametrize("warm_up", [0, 3])
def test_only_the_watched_generations_are_timed(warm_up):
    def launches(watched):
        backend, options = TimedCpu(1), Options(generations=1000, population=4, improve_steps=0)
        run_to_the_middle(
            generate("cvrp", 20), None, options, backend, backend.start, warm_up, watched
        )
        return sum(line.rows for line in backend.stop())

    assert launches(4) == 4 * launches(1) > 0


def test_a_run_that_is_too_short_is_refused():
    with pytest.raises(InputError, match="at least 4 generations"):
        run_to_the_middle(generate("cvrp", 20), None, Options(generations=3), TimedCpu(1), print)
