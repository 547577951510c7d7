"""Run a command in a folder of links that is laid out as the installed package is.

Neither mypy nor import-linter can follow the `package-dir` mapping in pyproject.toml.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> int:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())
    folders = project["tool"]["setuptools"]["package-dir"]
    parts = {path.name: path for path in (ROOT / folders.pop("gpusolve")).iterdir()}
    parts |= {name.removeprefix("gpusolve."): ROOT / folder for name, folder in folders.items()}
    with tempfile.TemporaryDirectory() as layout:
        package = Path(layout, "gpusolve")
        package.mkdir()
        for name, path in parts.items():
            (package / name).symlink_to(path)
        for name in ("pyproject.toml", "gpu_model"):
            Path(layout, name).symlink_to(ROOT / name)
        return subprocess.run(sys.argv[1:], cwd=layout, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
