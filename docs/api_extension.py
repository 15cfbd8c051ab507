"""For the API page: the signatures of attrs classes, and docstrings' arguments as lists."""

import inspect
import re

import attrs
import griffe

ARGUMENT = re.compile(r"^(\w+(?:, \w+)*): ", re.M)


class ReadableDocstrings(griffe.Extension):
    def on_instance(self, *, obj, **_):
        if obj.docstring:
            text = obj.docstring.value
            for paragraph in filter(ARGUMENT.match, text.split("\n\n")):
                text = text.replace(paragraph, ARGUMENT.sub(r"- `\1`: ", paragraph))
            obj.docstring.value = text

    def on_class_members(self, *, cls, **_):
        if (
            cls.docstring
            and cls.parent.is_module
            and attrs.has(kind := griffe.dynamic_import(cls.path))
        ):
            given = inspect.signature(kind).parameters.values()
            bare = inspect.Signature([p.replace(annotation=p.empty) for p in given])
            cls.docstring.value = f"`{cls.name}{bare}`\n\n{cls.docstring.value}"
