"""A Python file with a user's own rules."""

import inspect
from collections.abc import Mapping
from dataclasses import dataclass, field
from os import fspath
from pathlib import Path
from typing import Any

from gpusolve import rules as rule_words
from gpusolve.formats.native.python_file import explained, run_python
from gpusolve.formats.text import read_text
from gpusolve.model.errors import InputError, located, suggestion
from gpusolve.model.instance import Instance, replace
from gpusolve.model.rule_validation import conformed_rules
from gpusolve.model.rules.traced import Traced
from gpusolve.model.rules.tracing import trace
from gpusolve.system.files import PathLike


@dataclass(frozen=True)
class RuleFile:
    """A path, with arguments for the function `rules` in that file."""

    path: Path
    arguments: Mapping[str, Any] = field(default_factory=dict)

    def __fspath__(self) -> str:
        return str(self.path)


def read_rules(source: PathLike) -> tuple[Traced, ...]:
    """The file's list RULES, or what its function `rules` returns."""
    file, arguments = fspath(source), source.arguments if isinstance(source, RuleFile) else {}
    with run_python(read_text(file), file, Path(file).absolute().parent) as names:
        place, given, function = "RULES", names.get("RULES"), names.get("rules")
        if inspect.isfunction(function):
            # It hides the module that `from gpusolve import rules` gave the file's classes.
            vars(function).update({name: vars(rule_words)[name] for name in rule_words.__all__})
        if arguments or (not given and callable(function)):
            place, given = "rules()", _call(function, arguments, file)
        with located(file):
            if given is None and place != "RULES":
                raise InputError("rules() returns nothing; end it as in `return [Waiting()]`")
            if not given and place == "RULES":
                raise InputError("it has no list RULES; end it with one, as in RULES = [Waiting()]")
            rules = conformed_rules(given, place)
        return tuple(map(trace, rules))


def with_rules_of(source: PathLike | None, instance: Instance) -> Instance:
    return instance if source is None else replace(instance, rules=read_rules(source))


def _call(function: Any, arguments: Mapping[str, Any], file: str) -> object:
    if not callable(function):
        raise InputError(
            f"{file}: it has no function `rules` to take {next(iter(arguments))!r}; add one that "
            "returns the list, as in `def rules(weight=1): return [Waiting(weight)]`"
        )
    known = inspect.signature(function).parameters
    if not any(each.kind is each.VAR_KEYWORD for each in known.values()):
        for name in arguments:
            if name not in known:
                raise InputError(f"{file}: rules() takes no {name!r}; {suggestion(name, known)}")
    try:
        return function(**arguments)
    except (Exception, SystemExit) as error:
        raise InputError(explained(error, file)) from None
