"""With 5.25 more massless degrees of freedom, the paper's printed velocities come out."""

from pytest import approx
from scipy.optimize import brentq

from support import result_of
from wallframework import load_model


def test_the_papers_velocities_and_temperatures():
    result = result_of("sm-singlets", 116.993, extra_dof=5.25)
    deflagration, detonation = result.solutions
    assert (deflagration.v_plus, detonation.velocity) == approx((0.4428, 0.7353), abs=5e-5)
    assert deflagration.t_plus == approx(117.68, abs=5e-3)
    for v_plus, t_plus in ((0.400, 117.454), (0.470, 117.932)):
        velocity = brentq(lambda v, aim=v_plus: result.wall_at(v).v_plus - aim, 0.35, 0.52)
        assert result.wall_at(velocity).t_plus == approx(t_plus, abs=5e-4)


def test_they_add_to_the_light_states():
    model = load_model("sm-singlets", extra_dof=5.25)
    assert (model.light_dof, type(model).light_dof) == (75.0, 69.75)
