"""The Standard Model's Lagrangian, for the collisions of models that are given by their masses."""

from wallframework import StandardModel, StandardModelSector


def as_lagrangian(sector: StandardModelSector) -> StandardModel:
    """With the same inputs."""
    names = ("vev", "m_higgs", "m_w", "m_z", "m_top", "m_bottom")
    return StandardModel(**{name: getattr(sector, name) for name in names}, m_charm=0, m_tau=0)
