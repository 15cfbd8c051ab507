"""The callback through which a kernel asks for V, whether a formula or the user's Python answers.

A callback is an array of integers. It starts with the address of the function that answers, which
is handed the array itself, and goes on with the question.
"""

import ctypes
import math
from collections.abc import Callable, Generator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import extending, types

from wallframework._kernels.compiling import Callback, Matrix, Vector, helper, inner, kernel
from wallframework._kernels.layout import BASIS
from wallframework._numerics import Array

ADDRESS, IS_OPEN, AXES, COUNT, POINTS, ANSWER, ANSWER_SIZE, HEAD = range(8)
MODES = -1  # in place of a number of axes
_intrinsic: Any = extending.intrinsic
_ANSWERING = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


@_intrinsic
def _call(_: Any, address: Any, callback: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        start = context.make_array(callback)(context, builder, arguments[1]).data
        function = ir.FunctionType(ir.VoidType(), [start.type]).as_pointer()
        builder.call(builder.inttoptr(arguments[0], function), [start])

    return types.void(address, callback), build


@_intrinsic
def pointer(_: Any, address: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(types.voidptr))

    return types.voidptr(address), build


@helper
def _ask(callback: Array, points: Array, axes: int, answer: Array) -> None:
    """Once Python has failed, all answers are NaN. That ends every kernel's loops."""
    callback[AXES], callback[COUNT], callback[ANSWER_SIZE] = axes, points.shape[1], answer.size
    callback[POINTS], callback[ANSWER] = points.ctypes.data, answer.ctypes.data
    if callback[IS_OPEN] and answer.size:
        _call(callback[ADDRESS], callback)
    for k in range(0 if callback[IS_OPEN] else len(answer)):
        answer[k] = math.nan


@inner
def sample(callback: Array, points: Array, axes: int) -> Array:
    """At contiguous points (n + 1, M), rows of V in two parts, its gradient and its Hessian.

    Those are in this many variables: none, T alone, or the fields and T.
    """
    answer = np.empty((2 + axes + axes * axes, points.shape[1]))
    _ask(callback, points, axes, answer.ravel())
    return answer


@inner
def modes_at(callback: Array, points: Array) -> Array:
    answer = np.empty((points.shape[1], BASIS + len(points) - 1, len(points)))
    _ask(callback, points, MODES, answer.ravel())
    return answer


@inner
def as_points(fields: Array, temperature: Array) -> Array:
    points = np.empty((len(fields) + 1, len(temperature)))
    for m in range(len(temperature)):
        for i in range(len(fields)):
            points[i, m] = fields[i, m]
        points[len(fields), m] = temperature[m]
    return points


@kernel
def evaluate(callback: Callback, fields: Matrix, temperature: Vector, axes: int) -> Array:
    return sample(callback, as_points(fields, temperature), axes)


def answered_by(
    answer: Callable[[Array, int], Array], size: int, asking: Callable[..., Any], *arguments: Any
) -> Any:
    """Run a kernel with ``answer(points, axes)`` as its callback, and raise what that raised."""
    callback, failures = np.ones(HEAD, np.int64), list[BaseException]()
    server = _serve(answer, size, callback, failures)
    next(server)
    function = _ANSWERING(server.send)
    callback[ADDRESS] = ctypes.c_size_t.from_buffer(function).value
    try:
        return asking(callback, *arguments)
    finally:
        server.close()  # left to the garbage collector, it would swallow a Ctrl-C
        if failures:
            raise failures.pop()


def _serve(
    answer: Callable[[Array, int], Array], size: int, callback: Array, failures: list[BaseException]
) -> Generator[None, Any, None]:
    """A generator resumes inside its try. A function would lose a Ctrl-C that awaits its start."""
    try:
        while True:  # as long as the kernel asks
            yield
            axes, count, source, target, room = callback[AXES:].tolist()
            points = np.empty((size + 1, count))
            ctypes.memmove(points.ctypes.data, source, points.nbytes)
            ctypes.memmove(target, answer(points, axes).reshape(room).tobytes(), 8 * room)
    except GeneratorExit:
        return
    except BaseException as error:
        callback[IS_OPEN] = False
        failures.append(error)
        yield
