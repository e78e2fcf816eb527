"""Following the MATLAB code in a file, as far as the model depends on it.

Nothing is run. Scalar assignments, `set_param_value` and `if` are evaluated like Dynare's own
expressions; whatever other code assigns is marked as having no value.
"""

from __future__ import annotations

import re
from dataclasses import dataclass
from pathlib import Path

from global_solver.errors import InputError, Location, ModelError
from global_solver.language.outline import PARAMETER
from global_solver.language.statements import Statement, fragment
from global_solver.language.text import read_text
from global_solver.language.workspace import NoValue, Number, Value, Workspace

_WORD = re.compile(r"([A-Za-z_]\w*) ?(.*)|")
_ASSIGNMENT = re.compile(r"([A-Za-z_]\w*|\[[^]=]*\]) ?([({.][^=]*|[-+*/^])?=(?!=) ?(.*)")
_SET_PARAMETER = re.compile(r"""set_param_value ?\( ?['"](\w+)['"] ?,(.*)\)""")
_CHANGES_MODEL = re.compile(
    r"\bset_param_value\b|\b(?:M_\.params|M_\.Sigma_e|oo_\.exo_steady_state)"
    r" ?(?:\([^=\n]{0,200}\))? ?=(?!=)|^Sigma_e ?="
)
_UNFOLLOWED = ("for", "parfor", "while", "switch", "try", "function")
_ENDS = ("end", "endif", "endfor", "endwhile", "endswitch", "end_try_catch", "endfunction")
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

    def follow(self, statement: Statement) -> bool:
        """Take in a statement, and say whether it was honoured."""
        match = _WORD.match(statement.text)
        assert match
        word, rest, here = match[1] or "", match[2] or "", statement.location
        if word in ("if", "elseif", "else", *_UNFOLLOWED, *_ENDS):
            self._control(word, rest, here)
            return False
        if self.runs is False:
            return False
        if setting := _SET_PARAMETER.fullmatch(statement.text):
            name = self._workspace.outline.require(setting[1], (PARAMETER,), here)
            self._workspace.set_parameter(name, self._value(name, setting[2], here))
            return True
        self._refuse_changes(statement.text, "This MATLAB code", here)
        if assignment := _ASSIGNMENT.fullmatch(statement.text):
            return self._assign(assignment[1], assignment[2], assignment[3], here)
        if word == "error" and self.runs:
            raise ModelError(f"The file stops here with {statement.text}.", here)
        if self._is_script(word, rest, here) or word in _SETS_ANYTHING:
            self._forget_scalars(word, here)
        return False

    def _control(self, word: str, rest: str, here: Location) -> None:
        if word in _ENDS:
            del self._branches[-1:]
            return
        earlier = self._branches.pop().done if word.startswith("else") and self._branches else False
        outer = self.runs
        if word in _UNFOLLOWED:
            holds = None
            if counter := re.match(r"\(? ?(\w+) ?=", rest):
                self._workspace.set_scalar(counter[1], _unevaluated(counter[1], here))
        else:
            holds = (word == "else" and not rest) or self._condition(rest, here)
        runs = _both(outer, _both(_negation(earlier), holds))
        done = _negation(_both(_negation(earlier), _negation(holds)))
        self._branches.append(_Branch(runs, done))

    def _condition(self, text: str, here: Location) -> bool | None:
        value = self._evaluate(text, here)
        if value is None:
            return None
        self.conditions |= value.depends_on
        return value.value != 0

    def _assign(self, target: str, index: str | None, text: str, here: Location) -> bool:
        if index or target.startswith("["):
            for name in re.findall(r"\w+", target):
                self._workspace.set_scalar(name, _unevaluated(name, here))
            return False
        value = self._value(target, text, here)
        self._workspace.set_scalar(target, value)
        if isinstance(value, Number):
            self.assigned[target] = here
        return isinstance(value, Number)

    def _value(self, name: str, text: str, here: Location) -> Value:
        value = self._evaluate(text, here) or _unevaluated(name, here)
        return self.unless_uncertain(name, value, here)

    def _evaluate(self, text: str, here: Location) -> Number | None:
        expression = fragment(re.sub(r"\.(?=[*/^])", "", text).replace("~=", "!="), here)
        try:
            return self._workspace.evaluate(expression, expression.tree, self._workspace.scalars)
        except ModelError:
            return None

    def _is_script(self, word: str, rest: str, here: Location) -> bool:
        """Whether a statement runs a script beside the model, which must leave the model alone."""
        name = "".join(re.findall(r"\w+", rest)[:1]) if word == "run" else word
        try:
            if not (self._folder and name and (self._folder / f"{name}.m").is_file()):
                return False
            code = re.sub(r"%.*", "", read_text(self._folder / f"{name}.m"))
        except (OSError, InputError):
            return True
        self._refuse_changes(code, f"{name}.m", here)
        return not re.match(r"\s*function\b", code)

    def _refuse_changes(self, code: str, what: str, here: Location) -> None:
        if change := _CHANGES_MODEL.search(code):
            target = re.split(r"[ (=]", change[0])[0]
            raise ModelError(
                f"{what} changes the model through {target}, and MATLAB code is not run. "
                "Write the values as parameter assignments or in a shocks block.",
                here,
            )

    def _forget_scalars(self, word: str, here: Location) -> None:
        self._workspace.opaque = here
        for name in list(self._workspace.scalars):
            reason = f"'{word}' may change '{name}', and MATLAB code is not run."
            self._workspace.set_scalar(name, NoValue(reason, here))


def _unevaluated(name: str, here: Location) -> NoValue:
    return NoValue(f"'{name}' comes from MATLAB code that is more than scalar arithmetic.", here)


def _negation(value: bool | None) -> bool | None:
    return None if value is None else not value


def _both(first: bool | None, second: bool | None) -> bool | None:
    return False if False in (first, second) else first and second
