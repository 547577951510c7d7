"""Fixtures that all tests share."""

import os
import sys
from collections import defaultdict
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from gpusolve.backends.builds import CompilingBackend
from gpusolve.backends.cache import fingerprint
from gpusolve.cli import main

pytest_plugins = ["absent_packages"]

ROOT = Path(__file__).resolve().parents[1]
# Each combination of features takes several builds. All the tests that are not `slow` share these.
MOST_COMBINATIONS = 7

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Summaries fit this width, which a shell or a parallel run may have set.
os.environ.pop("COLUMNS", None)
# The processes that tests start must run this copy too, whether or not it is installed.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))


_builders = defaultdict(list)  # For each combination, the quick tests that load it.


@pytest.fixture(autouse=True)
def _note_combinations(request):
    def start(backend, program):
        if "EACH_TERM(X, argument)" in program.defines:
            combinations.add(
                fingerprint(repr((program.defines, [each.declaration for each in program.records])))
            )
        return unwatched(backend, program)

    combinations, unwatched = set(), CompilingBackend._start
    CompilingBackend._start = start
    yield
    CompilingBackend._start = unwatched
    if not request.node.get_closest_marker("slow"):
        request.node.user_properties += [("combination", each) for each in combinations]


def pytest_runtest_logreport(report):
    for name, combination in report.user_properties:
        if name == "combination":
            _builders[combination].append(report.nodeid)


def pytest_sessionfinish(session):
    config = session.config
    is_quick_run = config.option.markexpr == "not slow" and not hasattr(config, "workerinput")
    if is_quick_run and len(_builders) > MOST_COMBINATIONS:
        session.exitstatus = pytest.ExitCode.TESTS_FAILED
        print(f"\nThe quick tests build over {MOST_COMBINATIONS} combinations. Mark as slow:")
        for tests in sorted(_builders.values(), key=len)[:-MOST_COMBINATIONS]:
            print(*tests, sep="\n")


@pytest.fixture(scope="session")
def data():
    """The folder of public benchmarks, which is not part of the repository."""
    folder = Path(os.environ.get("GPUSOLVE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("no benchmark files; set GPUSOLVE_DATA to their folder")
    return folder


@pytest.fixture
def cli():
    """Run a command in this process. The result has exit_code, stdout and stderr."""

    def run(*arguments):
        result = CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)
        sys.stderr.write(result.stderr)  # For the report of a failure.
        return result

    return run
