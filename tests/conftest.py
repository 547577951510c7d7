"""Fixtures that all tests share."""

import os
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from gpusolve.cli import main

pytest_plugins = ["absent_packages"]

ROOT = Path(__file__).resolve().parents[1]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
# Summaries fit this width, which a shell or a parallel run may have set.
os.environ.pop("COLUMNS", None)
# The processes that tests start must run this copy too, whether or not it is installed.
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))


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
