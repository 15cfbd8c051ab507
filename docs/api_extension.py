"""For the API page: the constructors that attrs writes, which no source file shows."""

import inspect

import attrs
import griffe


class AttrsConstructors(griffe.Extension):
    def on_class_members(self, *, cls, **_):
        is_made_by_users = cls.docstring and "Parameters\n---" in cls.docstring.value
        if not (is_made_by_users and cls.parent.is_module):
            return
        if attrs.has(kind := griffe.dynamic_import(cls.path)):
            private = {field.alias for field in attrs.fields(kind) if field.name.startswith("_")}
            given = inspect.signature(kind.__init__).parameters.values()
            parameters = (_parameter(p) for p in given if p.name not in private)
            constructor = griffe.Function("__init__", parameters=griffe.Parameters(*parameters))
            cls.set_member("__init__", constructor)


def _parameter(given):
    default = None if given.default is given.empty else repr(given.default)
    if given.default is attrs.NOTHING:  # a factory makes it
        default = "..."
    return griffe.Parameter(
        given.name, kind=griffe.ParameterKind[given.kind.name.lower()], default=default
    )
