"""Names that C and Modelica take."""

import re
import unicodedata

# Section 2.3.3 of the Modelica specification 3.6, and the names of its built-in types and variable.
_RESERVED = """
    algorithm and annotation block break class connect connector constant constrainedby der discrete each else
    elseif elsewhen encapsulated end enumeration equation expandable extends external false final flow for
    function if import impure in initial inner input loop model not operator or outer output package parameter
    partial protected public pure record redeclare replaceable return stream then true type when while within
    Boolean Integer Real String time
"""
RESERVED = frozenset(_RESERVED.split())


def identifier(text: str) -> str:
    """The nearest valid identifier in C and Modelica. It may still be a reserved word."""
    plain = "".join(c for c in unicodedata.normalize("NFKD", text) if not unicodedata.combining(c))
    name = re.sub(r"\W", "_", plain, flags=re.ASCII)
    return name if re.match(r"[A-Za-z_]", name) else f"_{name}"


def unused(name: str, taken: set[str]) -> str:
    """The name, with underscores added until it is neither reserved nor taken. It then joins `taken`."""
    while name in RESERVED or name in taken:
        name += "_"
    taken.add(name)
    return name
