"""Reads Spot's, SPIN's and the textbooks' spelling of LTL, with Spot's precedence."""

import re
from collections.abc import Collection, Sequence, Set
from typing import NamedTuple, NoReturn

from mrrc_verify.base.display import printable
from mrrc_verify.base.errors import FormulaError, did_you_mean
from mrrc_verify.formula.lexicon import CONSTANTS, PRECEDENCE, UNARY
from mrrc_verify.formula.syntax import RELATIONS, Atom, Const, Count, Formula, Op

MAX_DEPTH = 100

_LEFT_ASSOCIATIVE = ("&", "|", "xor")
_SPELLINGS = {
    "!": ("!", "¬", "~"),
    "G": ("[]", "□", "◻", "☐"),
    "F": ("<>", "◇", "◊", "⋄", "♢"),
    "&": ("&&", "&", "∧", "/\\"),
    "|": ("||", "|", "∨", "\\/"),
    "->": ("->", "-->", "=>", "→", "⇒"),
    "<->": ("<->", "<-->", "<=>", "↔", "⇔"),
    "xor": ("^", "⊕"),
    ">=": (">=", "≥"),
    "<=": ("<=", "≤"),
    **{symbol: (symbol,) for symbol in ("==", "<", ">", "(", ")", ".", "⊤", "⊥")},
}
_SYMBOLS = {spelling: symbol for symbol, each in _SPELLINGS.items() for spelling in each}
_TOKEN = re.compile(
    r'(?P<space>\s+)|(?P<word>\w[\w\u0300-\u036f]*)|(?P<quoted>"(?:[^"\\]|\\.)*")|(?P<symbol>'
    + "|".join(map(re.escape, sorted(_SYMBOLS, key=len, reverse=True)))
    + ")",
    re.DOTALL,
)
_NO_NEXT = (
    '"next" (X) is not allowed: robots that move at their own pace share no next step; '
    "say it with F or U"
)
# As metric temporal logics write them: F[0,60], G_[5,10), U<=60, F_{<60}, F{60} and F(0,60).
_TIME_BOUND = re.compile(
    r"(?:(?<!\w)(?:[FG]+|[URWM])|\[\]|<>|[□◻☐◇◊⋄♢])_?\s*"
    r"(?:[\[{][\s\[(]*[<>=≤≥\d]|[<>≤≥]=?\s*\d|\(\s*[\d.]+\s*[,:;])"
)
_NO_TIME_BOUNDS = (
    "time bounds are not supported: a plan must hold however slow a robot is. Leave the bound "
    "out; `objective: time` plans the quickest run"
)


class _Token(NamedTuple):
    kind: str  # word, quoted, symbol or end
    text: str
    offset: int

    def is_symbol(self, symbol: str) -> bool:
        return self.kind == "symbol" and self.text == symbol

    @property
    def binary_operator(self) -> str | None:
        operator = "R" if self.text == "V" else self.text
        if self.kind == "quoted" or operator not in PRECEDENCE:
            return None
        return operator

    @property
    def begins_operand(self) -> bool:
        if self.kind == "symbol":
            return self.text in ("(", "⊤", "⊥", *UNARY)
        return self.kind != "end" and self.binary_operator is None


class Parsed(NamedTuple):
    formula: Formula
    parenthesized: Set[Formula]
    """The subformulas that the text puts in parentheses."""


def parse(text: str, regions: Collection[str], robots: Collection[str] = ()) -> Formula:
    """The formula in `text`, over the declared regions and robots. Raises `FormulaError`."""
    return Parser(regions, robots).parse(text, ["formula"]).formula


class Parser:
    """Reads any number of formulas over the same names, one after the other."""

    def __init__(self, regions: Collection[str], robots: Collection[str]) -> None:
        self.regions = dict.fromkeys(regions)
        self.robots = dict.fromkeys(robots)

    def parse(self, text: str, place: Sequence[str]) -> Parsed:
        """`place` is the entry of the problem file that an error names."""
        self.text = text
        self.place = place
        self.heights: dict[int, int] = {}
        self.parenthesized: set[Formula] = set()
        self.tokens = self.scan()[::-1]  # a stack, with the current token on top
        formula = self.expression(1, 0)
        if self.current.kind != "end":
            self.expected("an operator")
        return Parsed(formula, self.parenthesized)

    @property
    def current(self) -> _Token:
        return self.tokens[-1]

    @property
    def following(self) -> _Token:
        return self.tokens[-2]

    def scan(self) -> list[_Token]:
        tokens, offset = [], 0
        while offset < len(self.text):
            match = _TOKEN.match(self.text, offset)
            if match is None:
                if self.text[offset] == '"':
                    self.fail(offset, "this quote is never closed")
                self.fail(
                    offset,
                    f"unexpected {self.text[offset]!r}; a name that holds it goes in double quotes",
                )
            kind, text = str(match.lastgroup), match.group()
            if kind == "quoted":
                text = re.sub(r'\\(["\\])', r"\1", text[1:-1])
            elif kind == "symbol":
                text = _SYMBOLS[text]
            if kind != "space":
                tokens.append(_Token(kind, text, offset))
            offset = match.end()
        end = _Token("end", "", offset)
        return [*tokens, end, end]  # so that there is always a following token

    def fail(self, offset: int, cause: str) -> NoReturn:
        if any(bound.start() <= offset <= bound.end() for bound in _TIME_BOUND.finditer(self.text)):
            cause = _NO_TIME_BOUNDS
        start = max(0, offset - 60)
        excerpt = printable(self.text[start : offset + 30])
        pointer = " " * (offset - start) + "^"
        error = FormulaError(f"column {offset + 1}: {cause}\n  {excerpt}\n  {pointer}", self.place)
        error.column = offset + 1
        raise error

    def expected(self, what: str, hint: str = "") -> NoReturn:
        token = self.current
        found = "the end" if token.kind == "end" else repr(token.text)
        self.fail(token.offset, f"expected {what}, found {found}{hint}")

    def take(self, symbol: str) -> bool:
        """Consume the current token if it is this symbol."""
        if not self.current.is_symbol(symbol):
            return False
        self.tokens.pop()
        return True

    def build(self, operator: str, operands: list[Formula]) -> Op:
        node = Op(operator, tuple(operands))
        self.heights[id(node)] = 1 + max(self.heights.get(id(f), 0) for f in operands)
        self.limit(self.heights[id(node)])
        return node

    def limit(self, depth: int, most: int = MAX_DEPTH) -> None:
        if depth > most:
            self.fail(self.current.offset, f"nested deeper than the limit of {MAX_DEPTH} levels")

    def expression(self, weakest: int, depth: int) -> Formula:
        """Precedence climbing, over the operators that bind at least as tightly as `weakest`."""
        left = self.operand(depth)
        while True:
            operator = self.current.binary_operator
            if operator is None or PRECEDENCE[operator] < weakest:
                return left
            operands = [left, self.right_operand(operator, depth)]
            while operator in ("&", "|") and self.current.binary_operator == operator:
                operands.append(self.right_operand(operator, depth))
            left = self.build(operator, operands)

    def right_operand(self, operator: str, depth: int) -> Formula:
        self.tokens.pop()
        weakest = PRECEDENCE[operator]
        if operator in _LEFT_ASSOCIATIVE:
            weakest += 1
        return self.expression(weakest, depth + 1)

    def operand(self, depth: int) -> Formula:
        # A printed formula spends one level on an operator and one on its parentheses.
        self.limit(depth, 2 * MAX_DEPTH)
        if self.take("("):
            inner = self.expression(1, depth + 1)
            if not self.take(")"):
                self.expected("an operator or ')'")
            self.parenthesized.add(inner)
            return inner
        if self.current.kind == "word" and not self.is_name(self.current.text):
            self.split_off_operators()
        kind, text, _ = self.current
        if kind == "symbol" and text in UNARY:
            self.tokens.pop()
            return self.build(text, [self.operand(depth + 1)])
        declared = kind == "word" and (text in self.regions or self.following.text == ".")
        if kind != "quoted" and not declared and text.lower() in CONSTANTS:
            self.tokens.pop()
            return Const(CONSTANTS[text.lower()])
        if kind not in ("word", "quoted"):
            self.expected("a region, '(' or one of ! G F")
        return self.proposition()

    def is_name(self, word: str) -> bool:
        """Whether the word, in the place of the current token, reads as an operand."""
        if self.following.is_symbol("."):
            return word in self.robots
        if word == "count" and self.following.is_symbol("("):
            return True
        if self.following.begins_operand and not word.strip("FG"):
            return False  # a region called G cannot be meant where an operand follows
        return word in self.regions or word.lower() in CONSTANTS

    def split_off_operators(self) -> None:
        """Take operators off the front of a word such as `GFa`, if that leaves a name."""
        _, word, offset = self.current
        cut = self.count_leading_operators(word)
        if cut == 0:
            return
        if "X" in word[:cut]:
            self.fail(offset + word.index("X"), _NO_NEXT)
        self.tokens.pop()
        if word[cut:]:
            self.tokens.append(_Token("word", word[cut:], offset + cut))
        for position in reversed(range(cut)):
            self.tokens.append(_Token("symbol", word[position], offset + position))

    def count_leading_operators(self, word: str) -> int:
        """The fewest that leave a name or nothing; 0 if there is no such number."""
        letters = len(word) - len(word.lstrip("FGX"))
        for count in range(1, min(letters, MAX_DEPTH + 1) + 1):
            if count == len(word) or self.is_name(word[count:]):
                return count
        return 0

    def proposition(self) -> Formula:
        if self.following.is_symbol("."):
            robot = self.name("robot", self.robots)
            self.tokens.pop()
            return Atom(self.name("region", self.regions), robot)
        is_count = self.current.kind == "word" and self.current.text == "count"
        if is_count and self.following.is_symbol("("):
            return self.count()
        return Atom(self.name("region", self.regions))

    def count(self) -> Count:
        del self.tokens[-2:]  # `count` and `(`
        region = self.name("region", self.regions)
        if not self.take(")"):
            self.expected("')'")
        if self.current.kind != "symbol" or self.current.text not in RELATIONS:
            self.expected("one of >= <= == < >")
        relation = self.tokens.pop().text
        if not re.fullmatch("[0-9]{1,9}", self.current.text):
            self.expected("a number of robots")
        return Count(region, relation, int(self.tokens.pop().text))

    def name(self, what: str, known: Collection[str]) -> str:
        kind, text, offset = self.current
        if kind not in ("word", "quoted"):
            self.expected(f"the name of a {what}")
        if text in known:
            return self.tokens.pop().text
        for name in known:
            if len(name) > len(text) and self.text.startswith(name, offset):
                self.fail(offset, f'write this name in double quotes: "{name}"')
        hint = did_you_mean(text, known) if known else f"; `{what}s` names none yet"
        self.fail(offset, f"unknown {what} {text!r}{hint}")
