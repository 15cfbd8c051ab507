"""The bounds on v_w, for figures that can do without their band."""

import warnings

from wallframework.errors import InputError, NumericalError
from wallframework.gw.waves import Origin
from wallframework.results.result import WallVelocityResult
from wallframework.transport.bounds import VelocityBounds


def bounds_if_known(source: WallVelocityResult | Origin) -> VelocityBounds | None:
    """None for a model without species. A failure warns, as no band would look like no doubt."""
    try:
        return source.velocity_bounds()
    except InputError:
        return None
    except NumericalError as error:
        message = f"The band between the bounds on v_w is left out. {error}"
        warnings.warn(message, RuntimeWarning, stacklevel=3)
        return None
