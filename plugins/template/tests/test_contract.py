from wallframework import load_model
from wallframework.testing import ModelContract


class TestTemplateScalar(ModelContract):
    model = load_model("template-scalar")
