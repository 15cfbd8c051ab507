"""What the noise of the input leaves of a transition's numbers."""

from wallframework._numerics.tolerances import TOLERANCES
from wallframework.errors import NumericalError
from wallframework.thermo.transition import Transition
from wallframework.warning_codes import Code, CodedWarning

_NOISY = 3e-5  # of the driving pressure: about the accuracy of a clean result
_ROUGH_SOUND = 1e-4  # relative error of a sound speed that is worth a warning
_LOST_SOUND = 0.02  # and one past which the departure from 1/√3, which is the physics, is noise
_ROUNDING = 1e-12  # of the enthalpy: below it a driving pressure is zero, and not unknown


def noise_warnings(transition: Transition) -> list[CodedWarning]:
    """Raises if the pressure that drives the wall, or a sound speed, is within the noise."""
    t_n, error, sound = transition.nucleation_temperature, 0.0, 0.0
    for fluid, at in ((transition.false, t_n), (transition.true, transition.reference)):
        value, curvature = fluid.uncertainty(at)
        error, sound = error + value, max(sound, curvature / (2 * at * at * fluid.state(at)[2]))
    pressure = error / max(abs(transition.driving_pressure), _ROUNDING * transition.enthalpy)
    cause = (
        "Give more digits, or more rows."
        if sound
        else "A large constant in V, or the loop of a very heavy species, costs such digits."
    )
    if sound > _LOST_SOUND or (sound and pressure * TOLERANCES.significance > 1):
        lost = "a sound speed" if sound > _LOST_SOUND else "the pressure that drives the wall"
        raise NumericalError(
            "equation of state",
            f"at T_n = {t_n:.6g}, {lost} is lost in the noise of the table, which is "
            f"{max(sound, pressure):.0%} of it. {cause} If V is no table, its kinks may pass for "
            "noise: give its masses in a ThermalModel.",
        )
    if pressure < _NOISY and sound < _ROUGH_SOUND:
        return []
    noise = "noise of the table, after smoothing," if sound else "rounding error of V"
    also = f", and {sound:.0e} of the sound speeds" if sound else ""
    return [
        Code.NOISY_INPUT.warning(
            f"The {noise} is {pressure:.0e} of the pressure that drives the wall{also}. The "
            f"results are no more accurate than that. {cause}"
        )
    ]
