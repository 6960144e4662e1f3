"""LTL without "next": syntax, parser, printer and meaning."""

from mrrc_verify.formula.mission import Mission
from mrrc_verify.formula.parser import parse
from mrrc_verify.formula.printer import Dialect, render, to_text
from mrrc_verify.formula.syntax import Atom, Const, Count, Formula, Op, Proposition, propositions

__all__ = [
    "Atom",
    "Const",
    "Count",
    "Dialect",
    "Formula",
    "Mission",
    "Op",
    "Proposition",
    "parse",
    "propositions",
    "render",
    "to_text",
]
