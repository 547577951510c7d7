"""The examples in the model and usage pages run as they are printed."""

import re
import shutil
from pathlib import Path

from gpusolve import read, read_plan

ROOT = Path(__file__).parents[1]


def examples(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)


def test_the_model_pages_plans_fit_its_instance(tmp_path):
    source, *plans = examples("model.md", "json") + examples("model.md", "text")
    (tmp_path / "instance.json").write_text(source)
    for text in plans:
        (tmp_path / "plan").write_text(text)
        plan = read_plan(tmp_path / "plan", read(tmp_path / "instance.json"))
        assert (plan.feasible, plan.objective) == (True, 32)


def test_the_usage_pages_examples_run(cli, tmp_path, monkeypatch):
    (tmp_path / "instances").mkdir()
    shutil.copy(ROOT / "instances" / "cvrp.json", tmp_path / "instances")
    monkeypatch.chdir(tmp_path)
    for command in examples("usage.md", "sh"):
        assert cli(*command.split()[1:]).exit_code == 0, command
    names = {}
    exec("\n".join(examples("usage.md", "python")), names)
    assert read_plan("plan.sol", read("instances/cvrp.json")).feasible
    assert names["plan"].routes
