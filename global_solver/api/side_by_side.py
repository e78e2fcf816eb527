"""Named solutions, of different policies or models, in one table."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from global_solver.analysis.comparison import Statistics
from global_solver.api.comparison import Comparison
from global_solver.api.measures.starts import ERGODIC
from global_solver.api.solution import Solution
from global_solver.api.values import Values
from global_solver.api.welfare import Welfare, welfare
from global_solver.errors import InputError, suggestion
from global_solver.model.read_only import ReadOnlyDict
from global_solver.report.content.table import Table
from global_solver.report.output.page import table_to_html
from global_solver.report.tables.policies import Ranking, policies_table, spells_by_label

if TYPE_CHECKING:
    import pandas

# The present value that is compared unless another is named.
_USUAL = "welfare"


@dataclass(frozen=True, eq=False, repr=False)
class SideBySide:
    """Named solutions, on the `variables` that they share. It prints as a table.

    `comparison["pi"]["taylor"]["mean"]` is one figure, in the levels that the files declare.

    Attributes
    ----------
    welfare, ergodic_welfare
        By name, the result of `gs.welfare` with the first solution as the benchmark: from its
        steady state, and over its ergodic states. Both are empty without a present value.
    """

    variables: tuple[str, ...]
    comparisons: Mapping[str, Comparison]
    welfare: Mapping[str, Welfare]
    ergodic_welfare: Mapping[str, Welfare]
    _ranking: Ranking

    @classmethod
    def of(
        cls,
        solutions: Mapping[str, Solution],
        comparisons: Mapping[str, Comparison],
        variable: Any,
        equivalent: Any,
    ) -> SideBySide:
        """From each solution's own comparison. The last two arguments are those of `gs.compare`."""
        first, seed = next(iter(solutions.values())), next(iter(comparisons.values())).seed
        shared, obstacle = shared_variables(solutions), None
        found: list[dict[str, Welfare]] = [{}, {}]
        try:
            if variable or equivalent or _USUAL in shared:
                found = [
                    {
                        name: welfare(own, variable or _USUAL, benchmark=first, start=at, seed=seed)
                        for name, own in solutions.items()
                    }
                    for at in (None, ERGODIC)
                ]
        except InputError as error:
            if variable or equivalent:
                raise
            obstacle = str(error)
        usual, ergodic = map(ReadOnlyDict, found)
        ranking = Ranking.of(usual, ergodic, equivalent, obstacle)
        return cls(shared, ReadOnlyDict(comparisons), usual, ergodic, ranking)

    @property
    def statistics(self) -> Mapping[str, Statistics]:
        """As for a `Comparison`. Each one's arrays run over its own model's variables."""
        return ReadOnlyDict({name: c.statistics[name] for name, c in self.comparisons.items()})

    @property
    def binding(self) -> Values:
        """The share of time at each constraint, by the names of the solutions that have it."""
        spells = spells_by_label(self.comparisons).items()
        return Values({key: Values({n: x.share for n, x in own.items()}) for key, own in spells})

    def __iter__(self) -> Iterator[str]:
        return iter(self.variables)

    def __getitem__(self, variable: str) -> dict[str, dict[str, float]]:
        if variable not in self.variables:
            hint = suggestion(variable, self.variables)
            raise KeyError(f"The solutions share no variable '{variable}'.{hint}")
        return ReadOnlyDict({name: c[variable][name] for name, c in self.comparisons.items()})

    def to_pandas(self) -> pandas.DataFrame:
        """A row for each shared variable and solution, and a column for each figure."""
        import pandas

        rows = {(variable, n): row for variable in self for n, row in self[variable].items()}
        frame = pandas.DataFrame.from_dict(rows, orient="index")
        return frame.rename_axis(["variable", "method"])

    def table(self) -> Table:
        """What it prints as."""
        return policies_table(self.comparisons, self.variables, self._ranking)

    def __repr__(self) -> str:
        return f"<Comparison of {', '.join(self.comparisons)}>"

    def __str__(self) -> str:
        return str(self.table())

    def _repr_html_(self) -> str:
        return table_to_html(self.table())


def shared_variables(solutions: Mapping[str, Solution]) -> tuple[str, ...]:
    """The variables of the first solution that all the others have. There must be some."""
    first, *others = (solution.model.variables for solution in solutions.values())
    if not (shared := tuple(name for name in first if all(name in own for own in others))):
        raise InputError("The solutions' models have no variable in common.")
    return shared
