"""PTX text as functions, variables and statements."""

import re
from dataclasses import dataclass, field

from gpu_model.library import PtxError
from gpu_model.source_lines import Frames, SourceLines

_FUNCTION = re.compile(
    r"^(?:\.\w+ )*\.(?P<kind>entry|func)\s+(?:\((?P<results>[^)]*)\)\s*)?(?P<name>[\w$]+)\s*"
    r"\((?P<parameters>[^)]*)\)[^{;]*\{",
    re.MULTILINE,
)
_VARIABLE = re.compile(
    r"\.(?P<space>global|const|shared|local|param)\s+(?:\.align\s+(?P<alignment>\d+)\s+)?"
    r"\.[a-z](?P<bits>\d+)\s+(?:\.ptr\s+(?:\.\w+\s+)?\.align\s+\d+\s+)?"
    r"(?P<name>[\w$]+)(?:\[(?P<count>\d+)\])?(?:\s*=\s*\{?(?P<values>[^;}]*)\}?)?"
)
_MODULE_VARIABLE = re.compile(r"^(?:\.\w+ )*?(\.(?:global|const|shared)\s[^;]*);", re.MULTILINE)
# A source line, a label, or a statement. Braces between statements only limit the scope of names.
_PART = re.compile(r"[\s{}]*(?:(\.loc\s[^\n]*)|([\w$]+):(?!:)|([^;{}\s][^;]*);)")
_BRACE = re.compile(r"[{}]")
_STATEMENT = re.compile(r"(?:@(!?[%\w]+) )?([\w.:]+) ?(.*)")
_OPERAND = re.compile(r"\{[^}]*\}|\[[^\]]*\]|\([^)]*\)|[^,\s]+")


@dataclass(frozen=True)
class Variable:
    space: str
    name: str
    item_bytes: int
    size: int
    alignment: int
    values: tuple[str, ...]


@dataclass(frozen=True)
class Statement:
    """An instruction, or a directive, whose opcode starts with a dot."""

    text: str
    guard: str | None
    opcode: str
    operands: list[str]
    labels: list[str]
    frames: Frames


@dataclass(frozen=True)
class Function:
    name: str
    is_kernel: bool
    results: list[Variable]
    parameters: list[Variable]
    body: list[Statement] = field(repr=False)


def parse(ptx: str) -> tuple[list[Variable], list[Function]]:
    lines = SourceLines(ptx)
    ptx = re.sub(r"//[^\n]*", "", ptx)
    functions = [
        Function(
            found["name"],
            found["kind"] == "entry",
            _variables(found["results"] or ""),
            _variables(found["parameters"]),
            _statements(_body(ptx, found.end()), found["name"], lines),
        )
        for found in _FUNCTION.finditer(ptx)
    ]
    return [parse_variable(text) for text in _MODULE_VARIABLE.findall(ptx)], functions


def parse_variable(text: str) -> Variable:
    found = _VARIABLE.fullmatch(text.strip())
    if not found:
        raise PtxError(f"the declaration `{text}` is not known")
    item_bytes = int(found["bits"]) // 8
    return Variable(
        found["space"],
        found["name"],
        item_bytes,
        item_bytes * int(found["count"] or 1),
        int(found["alignment"] or item_bytes),
        tuple(re.findall(r"[^,\s]+", found["values"] or "")),
    )


def _body(ptx: str, start: int) -> str:
    depth = 1
    for brace in _BRACE.finditer(ptx, start):
        depth += 1 if brace[0] == "{" else -1
        if depth == 0:
            return ptx[start : brace.start()] + "trap;"  # No lane may run on into the next one.
    raise PtxError("a function does not end")


def _variables(listed: str) -> list[Variable]:
    return [parse_variable(text) for text in listed.split(",") if text.strip()]


def _statements(body: str, function: str, lines: SourceLines) -> list[Statement]:
    statements: list[Statement] = []
    labels: list[str] = []
    frames: Frames = ()
    for place, label, spread in _PART.findall(body):
        if place:
            frames = lines.follow(place, function)
        elif label:
            labels.append(label)
        else:
            text = " ".join(spread.split())
            if not (found := _STATEMENT.fullmatch(text)):
                raise PtxError(f"the statement `{text}` is not known")
            guard, opcode, rest = found.groups()
            operands = _OPERAND.findall(rest)
            statements.append(Statement(text, guard, opcode, operands, labels, frames))
            labels = []
    return statements
