"""Run strict mypy on the source. Arguments are modules to check instead of the whole package.

mypy cannot follow the `package-dir` mapping in pyproject.toml, so it is given a folder of links
laid out as the installed package is.
"""

import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def main() -> int:
    project = ROOT / "pyproject.toml"
    folders = tomllib.loads(project.read_text())["tool"]["setuptools"]["package-dir"]
    parts = {path.name: path for path in (ROOT / folders.pop("gpusolve")).iterdir()}
    parts |= {name.removeprefix("gpusolve."): ROOT / folder for name, folder in folders.items()}
    with tempfile.TemporaryDirectory() as layout:
        package = Path(layout, "gpusolve")
        package.mkdir()
        for name, path in parts.items():
            (package / name).symlink_to(path)
        command = [sys.executable, "-m", "mypy", f"--config-file={project}"]
        command += [f"--cache-dir={ROOT / '.mypy_cache'}"]
        command += [f"--package={name}" for name in sys.argv[1:] or ["gpusolve"]]
        return subprocess.run(command, cwd=layout, check=False).returncode


if __name__ == "__main__":
    sys.exit(main())
