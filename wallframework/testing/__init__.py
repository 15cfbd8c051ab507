"""A contract that every model should meet, for plugin authors' test suites.

class TestMyModel(ModelContract):
    model = MyModel()
"""

from wallframework.testing.contract import ModelContract

__all__ = ["ModelContract"]
