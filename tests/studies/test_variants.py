"""The macro variables that choose a variant of the papers' models."""

import pytest

import global_solver as gs


@pytest.mark.parametrize(
    ("name", "option", "value"),
    [
        ("zlb", "EFFICIENT", 2),
        ("zlb", "CAPITAL", 2),
        ("wage_indexation", "CALIBRATION", 1975),
        ("wage_indexation", "TARGET_SHOCK", 3),
        ("wage_indexation", "RULE_GROWTH", 4),
        ("wage_indexation", "GROUP_MOMENTS", 2),
        ("search", "ZLB", 2),
        ("search", "RETAIL_VACANCIES", 2),
        ("search", "UNEMPLOYMENT", 2),
        ("two_sector", "ZLB", 2),
        ("wage_bargaining", "LABOUR_TAX", 0.2),
    ],
)
def test_an_unknown_variant_is_refused(name, option, value):
    with pytest.raises(gs.ModelError, match=f"{option}.* must be"):
        gs.load(name, defines={option: value})
