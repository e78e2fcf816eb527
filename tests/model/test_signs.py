import pytest

import global_solver as gs
from global_solver.model.signs import exponent_scales, keeps_sign, positive_variables
from global_solver.model.symbols import dated, parameter

MODEL = """
    var z rooted product total present gap crossing;  varexo e;
    parameters a two;  a = 0.5;  two = 2;
    model;
    z = a*z(-1) + e;
    rooted^a = 1 + z;
    product*rooted = exp(3*z);
    total = product + rooted + 1 - a;
    present = total + a*present(+1);
    gap = total - rooted;
    crossing = 1 + z;
    end;
    steady_state_model;
    z = 0;  rooted = 1;  product = 1;  total = 2.5;  present = 5;  gap = 1.5;
    crossing = 1;
    end;
    shocks;  var e; stderr 0.1;  end;
"""


@pytest.fixture
def model(model_file):
    return gs.load(model_file(MODEL))


def test_positivity_passes_through_products_sums_and_present_values_but_not_differences(model):
    assert positive_variables(model, model.equations) == {"rooted", "product", "total", "present"}


def test_a_power_keeps_its_sign_only_if_its_base_cannot_pass_zero(model):
    base, two = 1 + dated("crossing"), parameter("two")
    exponents = two, -two, two / 4
    assert [keeps_sign(model, base**exponent, set()) for exponent in exponents] == [
        False,
        True,
        True,
    ]


def test_a_variable_in_an_exponent_is_known_with_its_coefficient(model):
    assert exponent_scales(model, [eq.residual for eq in model.equations]) == {"z": 3}
