"""WallGo and CosmoTransitions on a given potential, through their public interfaces.

Both are told what they ask users for: where the phases are, and on what scales V varies.
"""

import contextlib
import io
import logging
import warnings
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

Potential = Callable[[Any, Any], Any]  # V(fields first, T)


@contextlib.contextmanager
def quiet() -> Iterator[None]:
    logging.disable(logging.CRITICAL)
    try:
        with contextlib.redirect_stdout(io.StringIO()), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    finally:
        logging.disable(logging.NOTSET)


def wallgo_velocity(
    potential: Potential, t_n: float, t_scale: float, false: Any, true: Any
) -> float:
    """Set-up and ``wallSpeedLTE`` with the default configuration. WallGo's 1 is a runaway."""
    import WallGo

    count = len(false)

    class Effective(WallGo.EffectivePotential):
        fieldCount = count
        effectivePotentialError = 1e-15

        def evaluate(self, fields: Any, temperature: Any) -> Any:
            return potential(np.moveaxis(np.asarray(fields), -1, 0), np.asarray(temperature))

    class Model(WallGo.GenericModel):
        fieldCount = count
        effective = Effective()

        def getEffectivePotential(self) -> Any:
            return self.effective

    jump = float(np.linalg.norm(np.subtract(true, false)))
    with quiet():
        manager = WallGo.WallGoManager()
        manager.registerModel(Model())
        phases = WallGo.PhaseInfo(WallGo.Fields(list(false)), WallGo.Fields(list(true)), t_n)
        scales = WallGo.VeffDerivativeSettings(t_scale, [jump / 2] * count)
        manager.setupThermodynamicsHydrodynamics(phases, scales)
        return float(manager.wallSpeedLTE())


def cosmotransitions_t_n(potential: Potential, vacuum: Any, t_max: float) -> float:
    """T_n of the first first-order step from ``findAllTransitions``, with its defaults."""
    with quiet():
        from cosmoTransitions import generic_potential

    class Model(generic_potential.generic_potential):
        def init(self) -> None:
            self.Ndim, self.Tmax = len(vacuum), t_max

        def Vtot(self, X: Any, T: Any, include_radiation: bool = True) -> Any:
            return potential(np.moveaxis(np.asarray(X, dtype=float), -1, 0), np.asarray(T))

        V1T_from_X = Vtot

        def approxZeroTMin(self) -> list[Any]:
            return [np.array(vacuum, dtype=float)]

        def forbidPhaseCrit(self, X: Any) -> Any:
            return (np.asarray(X) < -5.0).any()

    with quiet():
        steps = Model().findAllTransitions()
    return next(float(step["Tnuc"]) for step in steps if step["trantype"] == 1)
