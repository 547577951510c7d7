"""A fleet that is too small is told how customers can be left out."""

import json

import pytest


@pytest.mark.parametrize("algorithm", ["ga", "exact"])
@pytest.mark.parametrize(("count", "is_proven_at_once"), [(1, True), (2, False)])
def test_the_message_names_both_options_once(cli, tmp_path, algorithm, count, is_proven_at_once):
    document = {
        "depots": [{"id": "yard", "x": 0, "y": 0}],
        "customers": [{"id": name, "x": 1, "y": 1, "demand": 6} for name in "abc"],
        "vehicles": [{"id": "van", "count": count, "capacity": 10}],
    }
    (tmp_path / "a.json").write_text(json.dumps(document))
    stop = ["--generations", 3] if algorithm == "ga" else []
    result = cli("solve", tmp_path / "a.json", "--algorithm", algorithm, *stop)
    assert result.exit_code == 1
    assert ("the total demand" in result.stderr) == is_proven_at_once
    assert result.stderr.count("skip_cost") == result.stderr.count("--skip-cost COST") == 1
