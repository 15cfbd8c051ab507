"""The sizes up to which a Lagrangian is accepted. Memory grows with the cube of most of them."""

from typing import NamedTuple

from wallframework.errors import ModelError


class Limit(NamedTuple):
    most: int
    counted: str

    def require(self, count: int, owner: str = "The Lagrangian") -> None:
        if count > self.most:
            raise ModelError(
                f"{owner} has {count} {self.counted}, and at most {self.most} are supported."
            )


COLOURS = Limit(12, "components in its fundamental representation")
REPRESENTATION = Limit(160, "components")
GAUGE_BOSONS = Limit(200, "gauge bosons")
COPIES = Limit(320, "copies")
REAL_SCALARS = Limit(320, "real scalar components")
FERMIONS = Limit(1024, "Weyl fermion components")
MASSIVE_FERMIONS = Limit(256, "Weyl fermion components with a mass or a Yukawa term")
BACKGROUNDS = Limit(16, "background fields")
PRODUCTS = Limit(500_000, "products of components to multiply out")
