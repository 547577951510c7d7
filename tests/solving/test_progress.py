"""`solve(progress=True)`."""

import io
import sys
from types import SimpleNamespace

import gpusolve
from gpusolve.instances import generate


def solve(**options):
    """Its callback stops it."""
    instance, stop = generate("cvrp", 8, 1), lambda now: now.generation == 2
    plan = gpusolve.solve(instance, generations=4, callback=stop, **options)
    assert plan.run["generations"] == 2
    return plan


class Terminal(io.StringIO):
    def isatty(self):
        return True


def test_a_terminal_gets_a_bar_only_if_asked(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    solve()
    assert "generation" not in terminal.getvalue()
    solve(progress=True)
    assert "generation 2" in terminal.getvalue()


def test_a_log_file_gets_none(capsys):
    solve(progress=True)
    assert "generation" not in "".join(capsys.readouterr())


def test_a_notebook_updates_one_output(monkeypatch):
    outputs = []

    def display(content, raw, display_id):
        outputs.append(shown := dict(content))
        return SimpleNamespace(update=lambda content, raw: shown.update(content))

    shell = SimpleNamespace(kernel=object())
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setitem(sys.modules, "IPython.display", SimpleNamespace(display=display))
    plan = solve(progress=True)
    (output,) = outputs
    assert output["text/html"].startswith('<progress value="0.500">')
    assert output["text/plain"].endswith(f"generation 2, best {plan.objective:.10g}")
