"""The words of the language, which the parser and the printer share."""

import re

UNARY = ("!", "G", "F")
PRECEDENCE = {"->": 1, "<->": 1, "|": 2, "xor": 3, "&": 4, "U": 5, "R": 5, "W": 5, "M": 5}
CONSTANTS = {"true": True, "1": True, "⊤": True, "false": False, "0": False, "⊥": False}


def quoted_if_needed(name: str) -> str:
    """The name as a formula has it: in quotes, if it could be read as anything else."""
    reserved = name in PRECEDENCE or name in ("V", "count") or name.lower() in CONSTANTS
    if re.fullmatch(r"[^\W\d]\w*", name) and name.strip("FGX") and not reserved:
        return name
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"') + '"'
