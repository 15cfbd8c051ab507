"""The models that come with wallframework. They use its public interface only."""

from wallframework import ThermalModel, hookimpl
from wallframework_models.conformal_u1 import ConformalU1
from wallframework_models.cxsm import ComplexSinglet
from wallframework_models.dark_su2 import DarkSU2
from wallframework_models.dark_u1 import DarkU1
from wallframework_models.inert_doublet import InertDoublet
from wallframework_models.n2hdm import TwoDoubletsAndSinglet
from wallframework_models.quartic import Quartic
from wallframework_models.real_singlet import RealSinglet
from wallframework_models.real_triplet import RealTriplet
from wallframework_models.sm_h6 import StandardModelH6
from wallframework_models.sm_singlets import StandardModelSinglets
from wallframework_models.two_doublets import TwoDoublets
from wallframework_models.yukawa import Yukawa
from wallframework_models.z2_singlet import Z2Singlet
from wallframework_models.z2_singlet_high_t import Z2SingletHighT


@hookimpl
def wallframework_models() -> dict[str, type[ThermalModel]]:
    return {
        "2hdm": TwoDoublets,
        "conformal-u1": ConformalU1,
        "cxsm": ComplexSinglet,
        "dark-su2": DarkSU2,
        "n2hdm": TwoDoubletsAndSinglet,
        "real-singlet": RealSinglet,
        "real-triplet": RealTriplet,
        "dark-u1": DarkU1,
        "inert-doublet": InertDoublet,
        "quartic": Quartic,
        "sm-h6": StandardModelH6,
        "sm-singlets": StandardModelSinglets,
        "yukawa": Yukawa,
        "z2-singlet": Z2Singlet,
        "z2-singlet-high-t": Z2SingletHighT,
    }
