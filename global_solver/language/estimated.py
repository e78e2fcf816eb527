"""Reading `estimated_params`, and the blocks that amend it. Only estimation needs them."""

from __future__ import annotations

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import NamedTuple

from global_solver.errors import Location, ModelError, suggestion
from global_solver.language.measurement import before_data, require_size
from global_solver.language.outline import PARAMETER
from global_solver.language.statements import Statement, fragment
from global_solver.language.workspace import Workspace
from global_solver.model.measurement import Size

SHAPES = ("normal", "beta", "gamma", "inv_gamma", "inv_gamma1", "inv_gamma2", "uniform", "weibull")
BLOCKS = tuple(f"estimated_params{end}" for end in ("", "_init", "_bounds", "_remove"))
_SPECIAL = re.compile(r"[-+]?(?:inf|nan)", re.I)
_FORMS = (
    "Write 'name, start, lower, upper, SHAPE, mean, sd;', in which the bounds, all three numbers "
    "before the shape, or the prior may be left out."
)


class StatedPrior(NamedTuple):
    """A prior as a file gives it. A field that is left empty is NaN."""

    shape: str
    mean: float = math.nan
    sd: float = math.nan
    lower: float = math.nan
    upper: float = math.nan


@dataclass(frozen=True)
class Estimated:
    """A parameter, or a size such as `stderr e`, that is to be estimated.

    `start` is NaN unless it is given. `lower` and `upper` confine the search for a maximum.
    """

    name: str
    location: Location
    start: float = math.nan
    lower: float = -math.inf
    upper: float = math.inf
    prior: StatedPrior | None = None


class EstimatedReader:
    """Gathers the blocks that come before the estimation. `found` is in the order of the file."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._found: dict[object, Estimated] = {}
        self.use_calibration = False
        for statement in before_data(workspace.outline):
            if statement.kind in BLOCKS:
                self._read(statement)
            elif statement.kind == "prior":
                message = f"'{statement.first_word}.prior' cannot be honoured."
                raise ModelError(f"{message} Use estimated_params.", statement.location)

    @property
    def found(self) -> list[Estimated]:
        return list(self._found.values())

    def _read(self, block: Statement) -> None:
        option = re.sub(r"[\s()]", "", block.text.partition(";")[0][len(block.kind) :]).lower()
        if (block.kind, option) == ("estimated_params", "overwrite"):
            self._found.clear()
        elif (block.kind, option) == ("estimated_params_init", "use_calibration"):
            self.use_calibration = True
        elif option:
            raise ModelError(f"{block.kind} has no option '{option}'.", block.location)
        for fields, here in _lines(block):
            name, fields = self._target(fields, here)
            size = Size.named(name)
            key = (size.kind, size.pair) if size else name
            if block.kind != "estimated_params":
                self._amend(block.kind, key, name, fields, here)
            elif key in self._found:
                raise ModelError(f"'{name}' is estimated twice.", here)
            else:
                self._found[key] = self._estimated(name, fields, here)

    def _target(self, fields: list[str], here: Location) -> tuple[str, list[str]]:
        """The name that a line begins with, and its other fields."""
        outline = self._workspace.outline
        count = 2 if re.match(r"corr\s", fields[0], re.I) else 1
        if size := Size.named(" ".join(fields[:count])):
            require_size(outline, size, here)
            return str(size), fields[count:]
        if fields[0] == "dsge_prior_weight":
            raise ModelError("'dsge_prior_weight' cannot be honoured: there is no DSGE-VAR.", here)
        if not re.fullmatch(r"\w+", fields[0]):
            raise ModelError(f"Syntax error in '{fields[0]:.60}'. {_FORMS}", here)
        return outline.require(fields[0], (PARAMETER,), here), fields[1:]

    def _estimated(self, name: str, fields: list[str], here: Location) -> Estimated:
        shapes = [k for k, text in enumerate(fields) if re.fullmatch(r"\w+_pdf", text, re.I)]
        split = shapes[0] if shapes else len(fields)
        if split not in (0, 1, 3) or (shapes and len(fields) - split not in range(3, 7)):
            raise ModelError(f"The line of '{name}' has the wrong fields. {_FORMS}", here)
        start, lower, upper = [*self._numbers(fields[:split], here), *[math.nan] * 3][:3]
        found = _bounded(Estimated(name, here, start), lower, upper, here)
        if not shapes:
            return found
        shape = fields[split].lower().removesuffix("_pdf")
        if shape not in SHAPES:
            hint = suggestion(fields[split], [f"{known}_pdf" for known in SHAPES])
            raise ModelError(f"There is no prior '{fields[split]}'.{hint}", here)
        # A fifth number scales the steps of Dynare's own sampler.
        return replace(
            found, prior=StatedPrior(shape, *self._numbers(fields[split + 1 :], here)[:4])
        )

    def _amend(self, kind: str, key: object, name: str, fields: list[str], here: Location) -> None:
        if key not in self._found:
            raise ModelError(f"'{name}' is not in an estimated_params block above.", here)
        numbers = self._numbers(fields, here)
        match kind.rpartition("_")[2], numbers:
            case "remove", []:
                del self._found[key]
            case "init", [start]:
                self._found[key] = replace(self._found[key], start=start)
            case "bounds", [lower, upper]:
                self._found[key] = _bounded(self._found[key], lower, upper, here)
            case _:
                raise ModelError(f"{kind} cannot take {len(numbers)} numbers for '{name}'.", here)

    def _numbers(self, fields: list[str], here: Location) -> list[float]:
        numbers = []
        for text in fields:
            if not text or _SPECIAL.fullmatch(text.replace(" ", "")):
                numbers.append(float(text.replace(" ", "") or "nan"))
            else:
                expression = fragment(text, here)
                numbers.append(self._workspace.evaluate(expression, expression.tree).value)
        return numbers


def _bounded(estimated: Estimated, lower: float, upper: float, here: Location) -> Estimated:
    lower = -math.inf if math.isnan(lower) else lower
    upper = math.inf if math.isnan(upper) else upper
    if not lower < upper:
        raise ModelError(f"The lower bound of '{estimated.name}' is not below its upper.", here)
    return replace(estimated, lower=lower, upper=upper)


def _lines(block: Statement) -> Iterator[tuple[list[str], Location]]:
    """The fields of each line between a block's opening and its end."""
    for line in list(re.finditer(r"[^;\s][^;]*", block.text))[1:-1]:
        number = block.text.count("\n", 0, line.start())
        yield split_at_commas(line[0]), block.origins[min(number, len(block.origins) - 1)]


def split_at_commas(text: str) -> list[str]:
    """The parts of a text between its commas, but for those within brackets or quotation marks."""
    parts, depth = [""], 0
    for token in re.findall(r"""'[^']*'|"[^"]*"|.""", text, re.S):
        depth += (token in ("(", "[")) - (token in (")", "]"))
        if token == "," and not depth:
            parts.append("")
        else:
            parts[-1] += token
    return [part.strip() for part in parts]
