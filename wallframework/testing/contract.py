"""The checks of a model, as pytest tests."""

import json
import pickle
from collections.abc import Callable

from wallframework.errors import WallFrameworkError
from wallframework.model.base import ThermalModel
from wallframework.testing.checks import Examination


class ModelContract:
    """The checks of ``wallframework check`` as pytest tests. Set ``model`` to an instance."""

    model: ThermalModel

    def test_shapes_and_values(self) -> None:
        self._passes(Examination.values)

    def test_bounded_below(self) -> None:
        self._passes(Examination.boundedness)

    def test_radiation_pressure(self) -> None:
        self._passes(Examination.radiation)

    def test_mass_dimensions(self) -> None:
        self._passes(Examination.mass_dimensions)

    def test_high_temperature_expansion(self) -> None:
        self._passes(Examination.expansion)

    def test_result_can_be_stored(self) -> None:
        result = Examination(self.model).result
        stored = json.loads(json.dumps(result.to_dict(), allow_nan=False))
        assert pickle.loads(pickle.dumps(result)).to_dict() == stored

    def _passes(self, check: Callable[[Examination], None]) -> None:
        try:
            check(Examination(self.model))
        except WallFrameworkError as error:
            raise AssertionError(str(error)) from None
