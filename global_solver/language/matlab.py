"""Following the MATLAB code in a file, as far as the model depends on it.

Nothing is run. Scalar assignments, `set_param_value` and `if` are evaluated like Dynare's own
expressions; whatever other code assigns is marked as having no value.
"""

from __future__ import annotations

import os
import re
from dataclasses import dataclass
from pathlib import Path

from global_solver.errors import Location, ModelError
from global_solver.language.outline import PARAMETER
from global_solver.language.statements import fragment
from global_solver.language.text import read_text
from global_solver.language.workspace import NoValue, Number, Value, Workspace

_ASSIGNMENT = re.compile(r"([A-Za-z_]\w*|\[[^]=]*\]) ?([({.][^=]*|[-+*/^])?=(?!=) ?(.*)")
_INCREMENT = re.compile(r"(\w+) ?(?:\+\+|--)|(?:\+\+|--) ?(\w+)")  # Octave's
_SET_PARAMETER = re.compile(r"""set_param_value ?\( ?['"](\w+)['"] ?,(.*)\)""")
_CHANGES_MODEL = re.compile(
    r"""\b(?:set_param_value|set_all_parameters)\b
    |\b(?:M_\.params|M_\.Sigma_e|oo_\.exo_steady_state)
     \s*+(?:\((?:[^=\n]|[=~!<>]=){0,200}\))?\s*+[-+*/^]?=(?!=)  # the index may compare, not assign
    |^Sigma_e\s*=\s*\[""",
    re.VERBOSE,
)
_UNFOLLOWED = ("for", "parfor", "while", "switch", "try", "function", "do")
_ENDS = (
    "end",
    "endif",
    "endfor",
    "endwhile",
    "endswitch",
    "end_try_catch",
    "endfunction",
    "until",
)
_SETS_ANYTHING = ("load", "run", "eval", "evalin", "assignin")


@dataclass
class _Branch:
    """Whether the code in hand runs, and whether an earlier branch has; None if unknown."""

    runs: bool | None
    done: bool | None = False


class Matlab:
    """The state of the MATLAB code so far. Scripts that it calls are looked for in `folder`."""

    def __init__(self, workspace: Workspace, folder: Path | None) -> None:
        self._workspace, self._folder = workspace, folder
        self._branches: list[_Branch] = []
        self._scripts: dict[str, str] = {}
        self.assigned: dict[str, Location] = {}
        self.conditions: set[str] = set()  # the user's parameters that an `if` looked at

    @property
    def runs(self) -> bool | None:
        """Whether the statement in hand is carried out; None if that cannot be told."""
        return self._branches[-1].runs if self._branches else True

    def unless_uncertain(self, name: str, value: Value, location: Location) -> Value:
        """The value of an assignment, which a loop or an unknown condition takes away."""
        if self.runs:
            return value
        reason = f"'{name}' is set inside a MATLAB loop or condition that cannot be followed."
        return NoValue(reason, location)

    def follow(self, code: str, here: Location) -> bool:
        """Take in a statement, and say whether it was honoured."""
        word, rest = _first_word(code)
        if word in ("else", "try"):  # a statement may follow without a separator
            self._control(word, "", here)
            word, rest = _first_word(code := rest)
        if word in ("if", "elseif", *_UNFOLLOWED, *_ENDS):
            self._control(word, rest, here)
            return False
        if self.runs is False:
            return False
        if setting := _SET_PARAMETER.fullmatch(code):
            name = self._workspace.outline.require(setting[1], (PARAMETER,), here)
            self._workspace.set_parameter(name, self._value(name, setting[2], here))
            return True
        if word == "error" and self.runs:
            raise ModelError(f"The file stops here with {code}.", here)
        self._check_calls(code, here)
        if word in _SETS_ANYTHING and "=" in rest:  # as in eval('x = 2')
            self._forget_assigned(rest, here)
        elif assignment := _ASSIGNMENT.fullmatch(code):
            return self._assign(assignment[1], assignment[2], assignment[3], here)
        elif step := _INCREMENT.fullmatch(code):
            self._forget(step[1] or step[2], here)
        elif word in _SETS_ANYTHING or re.match(r"\s*+(?!function\b)\S", self._script(word)):
            self._workspace.forget_scalars(word, here)
        return False

    def _control(self, word: str, rest: str, here: Location) -> None:
        if word in _ENDS:
            del self._branches[-1:]
            return
        earlier = self._branches.pop().done if word.startswith("else") and self._branches else False
        outer = self.runs
        holds = None if word in _UNFOLLOWED else word == "else" or self._condition(rest, here)
        runs = _both(outer, _both(_negation(earlier), holds))
        done = _negation(_both(_negation(earlier), _negation(holds)))
        self._branches.append(_Branch(runs, done))
        if runs is None:  # a loop's counter, or a statement that follows without a separator
            self._check_calls(rest, here)
            self._forget_assigned(rest, here)

    def _condition(self, text: str, here: Location) -> bool | None:
        value = self._evaluate(text, here)
        if value is None:
            return None
        self.conditions |= value.depends_on
        return value.value != 0

    def _assign(self, target: str, index: str | None, text: str, here: Location) -> bool:
        if index or target.startswith("["):
            for name in re.findall(r"\w+", target):
                self._forget(name, here)
            return False
        value = self._value(target, text, here)
        self._workspace.set_scalar(target, value)
        if isinstance(value, Number):
            self.assigned[target] = here
        return isinstance(value, Number)

    def _forget_assigned(self, code: str, here: Location) -> None:
        for name in re.findall(r"\b(\w+) ?=(?!=)", code):
            self._forget(name, here)

    def _forget(self, name: str, here: Location) -> None:
        self._workspace.set_scalar(name, _unevaluated(name, here))

    def _value(self, name: str, text: str, here: Location) -> Value:
        value = self._evaluate(text, here) or _unevaluated(name, here)
        return self.unless_uncertain(name, value, here)

    def _evaluate(self, text: str, here: Location) -> Number | None:
        expression = fragment(re.sub(r"\.(?=[*/^])", "", text).replace("~=", "!="), here)
        try:
            return self._workspace.evaluate(expression, expression.tree, self._workspace.scalars)
        except ModelError:
            return None

    def _check_calls(self, code: str, here: Location) -> None:
        """Refuse code that changes the model, or that names a file of code that does."""
        _refuse_changes(code, "This MATLAB code", here)
        for name in re.findall(r"\w+", code):
            if name not in self._scripts and name not in self._workspace.scalars:
                _refuse_changes(self._script(name), f"{name}.m", here)

    def _script(self, name: str) -> str:
        """The code of an .m file beside the model; nothing if there is none."""
        if name not in self._scripts:
            path = name and self._folder and self._folder / f"{name}.m"
            code = read_text(path) if path and os.path.isfile(path) else ""
            self._scripts[name] = re.sub(r"%.*", "", code)
        return self._scripts[name]


def _first_word(code: str) -> tuple[str, str]:
    """The command that code begins with, and the rest. In `run = 1`, there is none."""
    word = re.split(r"\W", code, maxsplit=1)[0]
    rest = code[len(word) :].strip()
    return ("", code) if rest.startswith("=") else (word, rest)


def _refuse_changes(code: str, what: str, here: Location) -> None:
    if change := _CHANGES_MODEL.search(code):
        culprit = re.split(r"[^\w.]", change[0])[0]
        raise ModelError(
            f"{what} changes the model through {culprit}, and MATLAB code is not run. "
            "Write the values as parameter assignments or in a shocks block.",
            here,
        )


def _unevaluated(name: str, here: Location) -> NoValue:
    return NoValue(f"'{name}' comes from MATLAB code that is more than scalar arithmetic.", here)


def _negation(value: bool | None) -> bool | None:
    return None if value is None else not value


def _both(first: bool | None, second: bool | None) -> bool | None:
    return False if False in (first, second) else first and second
