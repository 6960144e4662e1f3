"""Reads Spot's, SPIN's and the textbooks' spelling of LTL, with Spot's precedence."""

import re
from collections.abc import Collection, Sequence, Set
from typing import NamedTuple, NoReturn

from mrrc_verify.base.display import printable
from mrrc_verify.base.errors import FormulaError, did_you_mean
from mrrc_verify.formula.lexicon import CONSTANTS, PRECEDENCE, UNARY
from mrrc_verify.formula.syntax import RELATIONS, Atom, Const, Count, Formula, Op

MAX_DEPTH = 100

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
        self.tokens = self.scan()[::-1]
        formula = self.expression(1, 0)
        if self.tokens[-1].kind != "end":
            self.expected("an operator")
        return Parsed(formula, self.parenthesized)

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
            if kind != "space":
                tokens.append(_Token(kind, _SYMBOLS[text] if kind == "symbol" else text, offset))
            offset = match.end()
        return [*tokens, *[_Token("end", "", offset)] * 2]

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
        token = self.tokens[-1]
        found = "the end" if token.kind == "end" else repr(token.text)
        self.fail(token.offset, f"expected {what}, found {found}{hint}")

    def take(self, symbol: str) -> bool:
        if found := self.tokens[-1][:2] == ("symbol", symbol):
            self.tokens.pop()
        return found

    def infix(self, index: int = -1) -> str | None:
        kind, text, _ = self.tokens[index]
        text = "R" if text == "V" else text
        return text if kind != "quoted" and text in PRECEDENCE else None

    def build(self, operator: str, operands: list[Formula]) -> Op:
        node = Op(operator, tuple(operands))
        self.heights[id(node)] = 1 + max(self.heights.get(id(f), 0) for f in operands)
        self.limit(self.heights[id(node)])
        return node

    def limit(self, depth: int, most: int = MAX_DEPTH) -> None:
        if depth > most:
            self.fail(self.tokens[-1].offset, f"nested deeper than the limit of {MAX_DEPTH} levels")

    def expression(self, weakest: int, depth: int) -> Formula:
        left = self.operand(depth)
        while (operator := self.infix()) and PRECEDENCE[operator] >= weakest:
            operands, binds = [left], PRECEDENCE[operator]
            while self.infix() == operator and (len(operands) < 2 or operator in ("&", "|")):
                self.tokens.pop()
                to_the_left = operator in ("&", "|", "xor")
                operands.append(self.expression(binds + to_the_left, depth + 1))
            left = self.build(operator, operands)
        return left

    def operand(self, depth: int) -> Formula:
        # A printed formula spends one level on an operator and one on its parentheses.
        self.limit(depth, 2 * MAX_DEPTH)
        if self.take("("):
            inner = self.expression(1, depth + 1)
            if not self.take(")"):
                self.expected("an operator or ')'")
            self.parenthesized.add(inner)
            return inner
        if self.tokens[-1].kind == "word" and not self.is_name(self.tokens[-1].text):
            self.unglue()
        kind, text, _ = self.tokens[-1]
        if kind == "symbol" and text in UNARY:
            self.tokens.pop()
            return self.build(text, [self.operand(depth + 1)])
        declared = kind == "word" and (text in self.regions or self.tokens[-2].text == ".")
        if kind != "quoted" and not declared and text.lower() in CONSTANTS:
            self.tokens.pop()
            return Const(CONSTANTS[text.lower()])
        if kind != "word" and kind != "quoted":
            self.expected("a region, '(' or one of ! G F")
        return self.proposition()

    def is_name(self, word: str) -> bool:
        """Whether the word, in the place of the current token, reads as an operand."""
        kind, text, _ = self.tokens[-2]
        if (kind, text) == ("symbol", "."):
            return word in self.robots
        if (word, kind, text) == ("count", "symbol", "("):
            return True
        # A region called G cannot be meant where an operand follows.
        opens = text in ("(", "⊤", "⊥", *UNARY) if kind == "symbol" else kind != "end"
        if opens and not self.infix(-2) and not word.strip("FG"):
            return False
        return word in self.regions or word.lower() in CONSTANTS

    def unglue(self) -> None:
        """Split operators off the front of a word such as `GFa`, if that leaves a name."""
        _, word, offset = self.tokens[-1]
        glued = min(len(word) - len(word.lstrip("FGX")), MAX_DEPTH + 1)
        cuts = (cut for cut in range(1, glued + 1) if not word[cut:] or self.is_name(word[cut:]))
        if cut := next(cuts, 0):
            if "X" in word[:cut]:
                self.fail(offset + word.index("X"), _NO_NEXT)
            self.tokens.pop()
            if word[cut:]:
                self.tokens.append(_Token("word", word[cut:], offset + cut))
            self.tokens += [_Token("symbol", word[i], offset + i) for i in reversed(range(cut))]

    def proposition(self) -> Formula:
        if self.tokens[-2][:2] == ("symbol", "."):
            robot = self.name("robot", self.robots)
            self.tokens.pop()
            return Atom(self.name("region", self.regions), robot)
        if (self.tokens[-1][:2], self.tokens[-2][:2]) != (("word", "count"), ("symbol", "(")):
            return Atom(self.name("region", self.regions))
        del self.tokens[-2:]
        region = self.name("region", self.regions)
        if not self.take(")"):
            self.expected("')'")
        relation = next((r for r in RELATIONS if self.take(r)), None)
        if relation is None:
            self.expected("one of >= <= == < >")
        if not re.fullmatch("[0-9]{1,9}", self.tokens[-1].text):
            self.expected("a number of robots")
        return Count(region, relation, int(self.tokens.pop().text))

    def name(self, what: str, known: Collection[str]) -> str:
        kind, text, offset = self.tokens[-1]
        if kind not in ("word", "quoted"):
            self.expected(f"the name of a {what}")
        if text not in known:
            spaced = [name for name in known if name and self.text.startswith(name, offset)]
            if longer := [name for name in spaced if len(name) > len(text)]:
                self.fail(offset, f'write this name in double quotes: "{longer[0]}"')
            hint = did_you_mean(text, known) if known else f"; `{what}s` names none yet"
            self.fail(offset, f"unknown {what} {text!r}{hint}")
        return self.tokens.pop().text
