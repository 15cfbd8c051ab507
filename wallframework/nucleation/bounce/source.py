"""The part of a nucleation finder that gives the action and the critical bubble."""

from wallframework.nucleation.bounce.minimisation import MeshBounce
from wallframework.nucleation.bounce.profile import Bounce
from wallframework.nucleation.bounce.solver import find_bounce, refine
from wallframework.phases.pair import PhasePair
from wallframework.warning_codes import CodedWarning


class BounceSource:
    """The two methods of a `NucleationFinder` that every later stage uses."""

    def action(self, pair: PhasePair, temperature: float) -> float:
        """Give the bounce action. Override this to use an action of your own in every stage.

        Parameters
        ----------
        pair : PhasePair
            The false and the true phase.
        temperature : float
            T between ``pair.t_min`` and ``pair.t_max``, in the model's unit of energy.

        Returns
        -------
        float
            S₃, in the same unit. By default it is that of `bounce`.

        Raises
        ------
        NumericalError
            If the bounce does not converge.
        """
        # An override of both may call this from its bounce, which must not lead back to it.
        if self._overrides("action"):
            return BounceSource.bounce(self, pair, temperature).action
        return self.bounce(pair, temperature).action

    def bounce(self, pair: PhasePair, temperature: float) -> Bounce:
        """Give the critical bubble. Override this to use a bounce solver of your own.

        Parameters
        ----------
        pair : PhasePair
            The false and the true phase.
        temperature : float
            T between ``pair.t_min`` and ``pair.t_max``, in the model's unit of energy.

        Returns
        -------
        Bounce
            Its action and its profile. By default they are the built-in solver's.

        Raises
        ------
        NumericalError
            If the bounce does not converge.
        """
        converged = refine(pair.potential, find_bounce(pair, temperature))
        return converged.with_action(self._confirmed_action(pair, converged)[0])

    def _confirmed_action(
        self, pair: PhasePair, bounce: MeshBounce
    ) -> tuple[float, tuple[CodedWarning, ...]]:
        """S₃ and any warnings, given a converged bounce of the built-in solver."""
        return bounce.action, ()

    def _overrides(self, method: str) -> bool:
        own = getattr(getattr(self, method), "__func__", None)
        return own is not getattr(BounceSource, method)

    @property
    def _uses_built_in_action(self) -> bool:
        """Whether its T_n is known to come from the same action that later stages would use."""
        return False
