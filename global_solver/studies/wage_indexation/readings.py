"""Table 1 under other readings of the appendix, and section F's monetary shock. All at order 2."""

from __future__ import annotations

from collections.abc import Mapping

from global_solver.report.content.document import Section
from global_solver.report.content.table import Table, figures
from global_solver.studies.bench import Bench
from global_solver.studies.wage_indexation.economy import Curves, Economy, second_order_curves
from global_solver.studies.wage_indexation.indexation import PUBLISHED
from global_solver.studies.wage_indexation.sensitivity import PUBLISHED_POINT, reference_point

_FILE, FITTED = "the model file", "SW rule, g_share .163"
_SMETS_WOUTERS = {"RULE_GROWTH": 3}
# The parameters and macro variables of each reading.
_READINGS: dict[str, tuple[dict[str, float], dict[str, int]]] = {
    _FILE: ({}, {}),
    "SW rule": ({}, _SMETS_WOUTERS),
    "SW rule, g_share .18": ({"g_share": 0.18}, _SMETS_WOUTERS),
    FITTED: ({"g_share": 0.163}, _SMETS_WOUTERS),
    "omega = 0.5 (Table 1)": ({"omega": 0.5}, {}),
    "a_y = 0 (A.24)": ({"a_y": 0}, {}),
    "gap growth (Table 1)": ({}, {"RULE_GROWTH": 2}),
    "external habit (A.3)": ({"habit_internal": 0}, {}),
}
_SECTION_E = "section E"
_FULL_POINTS, _QUICK_POINTS = 5, 3

# By reading, then by column.
Readings = Mapping[str, Mapping[str, Curves]]


def economies(reading: str, bench: Bench) -> dict[str, Economy]:
    """The columns of Table 1 and section E's reference point. The quick form has case 1 only."""
    parameters, defines = _READINGS[reading]
    columns = [
        Economy(year, case, parameters=parameters, defines=defines)
        for year, case in PUBLISHED
        if case == 1 or not bench.quick
    ]
    return {str(economy): economy for economy in columns} | {
        _SECTION_E: reference_point(columns[0])
    }


def find_readings(bench: Bench) -> Readings:
    """The curves of every column under each reading."""
    found = {}
    for reading in bench.choose(full=[*_READINGS], quick=[FITTED]):
        bench.say(f"order 2 with {reading}")
        found[reading] = {name: _curves(e, bench) for name, e in economies(reading, bench).items()}
    return found


def readings_section(found: Readings, bench: Bench) -> Section:
    """Both shares under each reading, and xi* without the monetary shock."""
    published = {str(Economy(*key)): shares for key, shares in PUBLISHED.items()}
    published[_SECTION_E] = PUBLISHED_POINT, float("nan")
    columns = list(found[FITTED])
    shares = {"published": [published[name] for name in columns]} | {
        reading: [(curves.equilibrium, curves.optimum) for curves in by_column.values()]
        for reading, by_column in found.items()
    }
    sections = {
        title: [[label, *figures((x[k] for x in row), 3)] for label, row in shares.items()]
        for k, title in enumerate(["Equilibrium xi*", "Social optimum xi^S"])
    }
    notes = [
        "The file's omega = 2 and its output gap in the rule were chosen after seeing results.",
        "SW rule: Smets and Wouters's form, in which the gap's growth stands outside the factor "
        "1 - rho_R. The appendix gives no g_share: .163 is fitted to the published shares, and "
        "was found among some two dozen readings, so its match is weak evidence.",
    ]
    table = Table("Other readings, at order 2", ["", *map(_short, columns)], sections, notes=notes)
    return Section("Readings of the appendix", [table, _monetary_shock(found, bench)])


def _monetary_shock(found: Readings, bench: Bench) -> Table:
    sections, columns = {}, [name for name in found[FITTED] if name != _SECTION_E]
    for reading in (reading for reading in (_FILE, FITTED) if reading in found):
        calm = economies(reading, bench)
        curves = {
            "with the shock": [found[reading][name] for name in columns],
            "without": [_curves(calm[name].changed(sigma_m=0), bench) for name in columns],
        }
        sections[reading] = [
            [label, *figures((c.equilibrium for c in row), 3)] for label, row in curves.items()
        ]
    note = "xi* at order 2. Section F finds a negligible effect in 1974, and none at all in 2000."
    return Table("The monetary shock", ["", *map(_short, columns)], sections, notes=[note])


def _curves(economy: Economy, bench: Bench) -> Curves:
    return second_order_curves(economy, bench.choose(full=_FULL_POINTS, quick=_QUICK_POINTS))


def _short(column: str) -> str:
    return column.replace("case ", "")
