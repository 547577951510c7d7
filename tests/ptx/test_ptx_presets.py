"""The presets' own kernels, as NVRTC builds them for their papers' problems, match their twins."""

import pytest

from gpu_model.backend import PtxBackend
from gpusolve import solve
from gpusolve.backends.mirror import Mirror
from gpusolve.instances import generate

pytest.importorskip("cupy")

SEARCHING = {"local_search_rate": 1, "neighbours": 2}


@pytest.mark.parametrize(
    ("preset", "parameters", "kernels"),
    [
        ("skills-ga", {}, "deal_visits"),
        ("traffic-ga", SEARCHING, "walk_ants descend"),
        ("location-aco", {}, "walk_ants"),
        ("relief-ipso", SEARCHING, "deal_visits descend swap_best replace"),
    ],
)
def test_each_launch_matches_its_twin(preset, parameters, kernels):
    instance, mirror = generate(preset.split("-")[0], 8, 2), Mirror(PtxBackend())
    solve(
        instance, backend=mirror, preset=preset, generations=1, population=3, parameters=parameters
    )
    assert set(mirror.compared) >= set(kernels.split())
