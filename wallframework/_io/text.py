"""How results lay out their sentences in a terminal."""

import textwrap

WIDTH = 98


def wrapped(text: object, indent: int = 2) -> str:
    """A note, whose further lines hang under it."""
    return textwrap.fill(str(text), WIDTH, initial_indent=" " * indent, subsequent_indent="    ")
