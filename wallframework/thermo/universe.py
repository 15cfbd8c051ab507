"""The universe around a model's plasma."""

import functools
import math
import numbers
from typing import Any

import attrs
import numpy as np
import scipy

from wallframework._numerics import Array
from wallframework.errors import InputError, unknown_name
from wallframework.model.calls import require_positive

REDUCED_PLANCK_MASS = 1.220910e19 / math.sqrt(8 * math.pi)  # GeV
COLDEST = 1e-3  # GeV: where the table ends
_UNITS = {"eV": 1e-9, "keV": 1e-6, "MeV": 1e-3, "GeV": 1.0, "TeV": 1e3, "PeV": 1e6}
# log₁₀(T/MeV), g* and g*/g_s from Borsanyi et al., arXiv:1606.07494, table S2. The last row joins
# them to the free gas.
_STANDARD_MODEL = (
    (0.00, 10.71, 1.00228),
    (0.50, 10.74, 1.00029),
    (1.00, 10.76, 1.00048),
    (1.25, 11.09, 1.00505),
    (1.60, 13.68, 1.02159),
    (2.00, 17.61, 1.02324),
    (2.15, 24.07, 1.05423),
    (2.20, 29.84, 1.07578),
    (2.40, 47.83, 1.06118),
    (2.50, 53.04, 1.04690),
    (3.00, 73.48, 1.01778),
    (4.00, 83.10, 1.00123),
    (4.30, 85.56, 1.00389),
    (4.60, 91.97, 1.00887),
    (5.00, 102.17, 1.00750),
    (5.45, 104.98, 1.00023),
    (6.50, 106.75, 1.0),
)


def _ratio(value: float) -> float:
    return require_positive("temperature_ratio", value)


def _in_gev(unit: float | str) -> float:
    if isinstance(unit, str) and unit not in _UNITS:
        raise unknown_name("unit of energy", unit, _UNITS)
    return _UNITS[unit] if isinstance(unit, str) else require_positive("unit", unit)


@attrs.frozen(kw_only=True)
class Cosmology:
    """What a model's potential does not say about the universe around its plasma.

    The Standard Model's degrees of freedom are those of Borsanyi et al., arXiv:1606.07494.

    Parameters
    ----------
    unit : float or str, default 1.0
        The model's unit of energy, in GeV or by name: "eV", "keV", "MeV", "GeV", "TeV" or "PeV".
    radiation : float or str, default 0.0
        What expands the universe but does not touch the wall: "standard-model", or a number of
        massless degrees of freedom. The model's own plasma is always counted.
    temperature_ratio : float, default 1.0
        The temperature of that radiation over the plasma's, which is taken as constant.

    Raises
    ------
    InputError
        If a unit or a kind of radiation is unknown, or a number is out of range.

    Examples
    --------
    >>> cosmology = wf.Cosmology(unit="MeV", radiation="standard-model")
    >>> print(f"{cosmology.g_star(100.0):.2f}")
    17.61
    """

    unit: float = attrs.field(default=1.0, converter=_in_gev)
    radiation: float | str = attrs.field(default=0.0)
    temperature_ratio: float = attrs.field(default=1.0, converter=_ratio)

    @radiation.validator
    def _is_known(self, _: Any, given: Any) -> None:
        if given != "standard-model" and not (
            isinstance(given, numbers.Real) and 0 <= float(given) < math.inf
        ):
            raise InputError(
                'radiation must be "standard-model" or a number of degrees of freedom, '
                f"not {given!r}."
            )

    @property
    def planck_mass(self) -> float:
        """The reduced Planck mass, in the model's unit of energy."""
        return REDUCED_PLANCK_MASS / self.unit

    def g_star(self, temperature: Any) -> Any:
        r"""The Standard Model's degrees of freedom in energy, $g_* = 30 e / \pi^2 T^4$.

        Parameters
        ----------
        temperature : float or ndarray
            T, in the model's unit of energy. Below 1 MeV the result is constant.

        Returns
        -------
        float or ndarray
            g* at each temperature.

        Raises
        ------
        InputError
            If a temperature is not positive.
        """
        return self._standard_model(temperature)[..., 0][()]

    def g_s(self, temperature: Any) -> Any:
        r"""The Standard Model's degrees of freedom in entropy, $g_s = 45 s / 2\pi^2 T^3$.

        Parameters
        ----------
        temperature : float or ndarray
            T, in the model's unit of energy. Below 1 MeV the result is constant.

        Returns
        -------
        float or ndarray
            g_s at each temperature.

        Raises
        ------
        InputError
            If a temperature is not positive.
        """
        both = self._standard_model(temperature)
        return (both[..., 0] / both[..., 1])[()]

    def radiation_energy(self, temperature: Any) -> Any:
        """The energy density of the ``radiation``.

        Parameters
        ----------
        temperature : float or ndarray
            The plasma's temperature, in the model's unit of energy.

        Returns
        -------
        float or ndarray
            e, in energy⁴.
        """
        own = self.temperature_ratio * temperature
        dof = self.g_star(own) if isinstance(self.radiation, str) else self.radiation
        return dof * math.pi**2 / 30 * own**4

    def radiation_entropy(self, temperature: Any) -> Any:
        """The entropy density of the ``radiation``.

        Parameters
        ----------
        temperature : float or ndarray
            The plasma's temperature, in the model's unit of energy.

        Returns
        -------
        float or ndarray
            s, in energy³.
        """
        own = self.temperature_ratio * temperature
        dof = self.g_s(own) if isinstance(self.radiation, str) else self.radiation
        return dof * 2 * math.pi**2 / 45 * own**3

    def hubble_rate(self, temperature: Any, energy_density: Any) -> Any:
        r"""The Hubble rate, $H = \sqrt{(e + e_\mathrm{radiation})/3}\,/M_\mathrm{Pl}$.

        Parameters
        ----------
        temperature : float or ndarray
            The plasma's temperature, in the model's unit of energy.
        energy_density : float or ndarray
            The plasma's e, with its vacuum energy, in energy⁴.

        Returns
        -------
        float or ndarray
            H, in the model's unit of energy.
        """
        return np.sqrt((energy_density + self.radiation_energy(temperature)) / 3) / self.planck_mass

    def _log_hubble_rate(self, temperature: float, energy_density: float) -> float:
        floor = 1e-30 * temperature**4  # a false phase may have next to no energy
        return math.log(self.hubble_rate(temperature, max(energy_density, floor)))

    def _standard_model(self, temperature: Any) -> Array:
        if not np.all(np.greater(temperature, 0)):
            raise InputError(f"A temperature must be positive, not {temperature!r}.")
        table = _table()
        return table(
            np.log10(np.multiply(temperature, self.unit / COLDEST)).clip(*table.x[[0, -1]])
        )


@functools.cache
def _table() -> Any:
    rows = np.array(_STANDARD_MODEL)
    return scipy.interpolate.PchipInterpolator(rows[:, 0], rows[:, 1:])


def as_cosmology(given: Cosmology | None) -> Cosmology | None:
    if given is not None and not isinstance(given, Cosmology):
        raise InputError(f"cosmology must be a Cosmology, not {given!r}.")
    return given
