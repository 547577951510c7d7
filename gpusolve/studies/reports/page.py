"""One self-contained HTML file. Beside it go its tables and plots, and a LaTeX document of all."""

import re
from base64 import b64encode
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from importlib.resources import files
from pathlib import Path
from typing import Any

import jinja2

from gpusolve.studies.reports.figures import Picture
from gpusolve.studies.reports.latex import escaped, to_latex
from gpusolve.studies.reports.recognition import REPORT, REPORT_FILES
from gpusolve.studies.reports.tables import ReportTable, printable
from gpusolve.system.files import as_bytes, write_together, writing
from gpusolve.system.outputs import Guard, OutputKind, head_of

DOCUMENT = "report.tex"


@dataclass(frozen=True)
class Page:
    title: str
    facts: Mapping[str, str]
    cautions: Sequence[str]
    sections: Sequence[ReportTable | Picture]


def files_folder(path: Path) -> Path:
    return path.with_name(f"{path.stem}-files")


def write_page(page: Page, path: Path, guard: Guard, optional: Sequence[str] = ()) -> None:
    """`optional` names sections whose files from an earlier report must not stay behind."""
    guard.require(path, REPORT)
    folder = files_folder(path)
    contents: dict[Path, str | bytes] = {folder / DOCUMENT: _latex(page)}
    for section in page.sections:
        if isinstance(section, Picture):
            contents[folder / f"{section.name}.svg"] = section.drawing.svg
            contents[folder / f"{section.name}.pdf"] = section.drawing.pdf
            if section.points:
                contents[folder / f"{section.name}.csv"] = section.points.to_csv()
        else:
            contents[folder / f"{section.name}.csv"] = section.to_csv()
            contents[folder / f"{section.name}.md"] = section.to_markdown()
            contents[folder / f"{section.name}.tex"] = to_latex(section)
    with writing(folder):
        folder.mkdir(exist_ok=True)
    for file, content in contents.items():
        guard.require(file, _kind(file, content), content)
    stale = [
        file
        for file in {folder / f"{name}{suffix}" for name in optional for suffix in REPORT_FILES}
        if file not in contents and guard.is_disposable(file, REPORT_FILES[file.suffix])
    ]
    write_together(contents | {path: _html(page)})
    with writing(folder):
        for file in stale:
            file.unlink(missing_ok=True)


def _kind(file: Path, content: str | bytes) -> OutputKind:
    """A table is also known by the header that it is about to get again."""
    usual = REPORT_FILES[file.suffix]
    if file.suffix != ".csv":
        return usual
    header = as_bytes(content).partition(b"\n")[0] + b"\n"
    return replace(
        usual, recognises=lambda path: head_of(path).startswith(header) or usual.recognises(path)
    )


def _html(page: Page) -> str:
    return _filled("page.html", page, printable, autoescape=True)


def _latex(page: Page) -> str:
    return _filled(
        "page.tex",
        page,
        _prose,
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
    )


def _prose(text: str) -> str:
    """A long path may break anywhere."""
    return r"\allowbreak{}".join(map(escaped, re.split(r"(?<=\S{30})(?=\S)", text)))


def _filled(template: str, page: Page, spell: Callable[[str], str], **syntax: Any) -> str:
    environment = jinja2.Environment(
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
        finalize=lambda value: spell(str(value)),
        **syntax,
    )
    environment.filters["base64"] = lambda text: b64encode(text.encode()).decode()
    text = files(__package__).joinpath(template).read_text(encoding="utf-8")
    return environment.from_string(text).render(page=page)
