"""The checks of a model, as pytest tests."""

import json
import pickle
from collections.abc import Callable

from wallframework.errors import WallFrameworkError
from wallframework.model.base import ThermalModel
from wallframework.testing.checks import Examination


class ModelContract:
    """The checks of ``wallframework check``, as pytest tests for a plugin's own test suite.

    A subclass must set ``model``, and needs a name that starts with ``Test``.

    Attributes
    ----------
    model : ThermalModel
        The instance to check.

    Examples
    --------
    >>> from wallframework.testing import ModelContract
    >>> class TestQuartic(ModelContract):
    ...     model = wf.load_model("quartic")
    >>> TestQuartic().test_bounded_below()
    """

    model: ThermalModel

    def test_shapes_and_values(self) -> None:
        """Check that the model works on whole arrays, and that its values are finite."""
        self._passes(Examination.values)

    def test_bounded_below(self) -> None:
        """Check that the potential is bounded below near its vacua."""
        self._passes(Examination.boundedness)

    def test_radiation_pressure(self) -> None:
        """Check that the high-temperature phase has the pressure of radiation."""
        self._passes(Examination.radiation)

    def test_mass_dimensions(self) -> None:
        """Check that V and the masses grow with the fields and T as their mass dimensions say."""
        self._passes(Examination.mass_dimensions)

    def test_high_temperature_expansion(self) -> None:
        """Check that no high-temperature expansion is used at m/T above 1.5."""
        self._passes(Examination.expansion)

    def test_result_can_be_stored(self) -> None:
        """Check that the model runs, and that its result survives JSON and pickling."""
        result = Examination(self.model).result
        stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        assert pickle.loads(pickle.dumps(result)).to_dict() == stored

    def _passes(self, check: Callable[[Examination], None]) -> None:
        try:
            check(Examination(self.model))
        except WallFrameworkError as error:
            raise AssertionError(str(error)) from None
