"""Reads a formula back in plain words. Indentation and parentheses show what belongs together."""

from mrrc_verify.base.display import plural
from mrrc_verify.formula.syntax import TEMPORAL, Atom, Const, Count, Formula, Op, is_temporal

_AMOUNTS = {">=": "at least", "<=": "at most", "==": "exactly", "<": "fewer than", ">": "more than"}
_OPPOSITES = {">=": "<", "<=": ">", "<": ">=", ">": "<="}
_HEADINGS = {
    "&": "All of these hold:",
    "|": "At least one of these holds:",
    "xor": "Exactly one of these holds:",
    "<->": "Both of these hold, or neither does:",
    "!": "This must not hold:",
}
_BINARY = {
    "->": "if {0}, then {1}",
    "<->": "{0} if and only if {1}",
    "xor": "either {0} or {1}, but not both",
    "U": "{0} until {1}, which must happen",
    "W": "{0} until {1}, or for ever if that never happens",
    "R": "{1} up to and including the first time that {0}, or for ever if that never happens",
    "M": "{1} up to and including the first time that {0}, which must happen",
}


def in_english(formula: Formula) -> list[str]:
    """What the formula asks of a run: a sentence, or an outline with one sentence a line."""
    if isinstance(formula, Const):
        return ["This asks nothing." if formula.value else "This can never be met."]
    if not (isinstance(formula, Op) and is_temporal(formula)):
        return [f"At the start, {_phrase(formula)}."]
    if formula.operator in TEMPORAL:
        return [f"{_sentence(formula)}."]
    if formula.operator == "->":
        premise, conclusion = map(_indented, formula.operands)
        return ["If this holds:", *premise, "then so must this:", *conclusion]
    items = [line for operand in formula.operands for line in _indented(operand)]
    return [_HEADINGS[formula.operator], *items]


def _indented(formula: Formula) -> list[str]:
    return [f"  {line}" for line in in_english(formula)]


def _sentence(formula: Op) -> str:
    """For a temporal operator that counts from the start of the run."""
    match formula:
        case Op("G", (Op("F", (goal,)),)):
            return f"Again and again, {_phrase(goal)}"
        case Op("F", (Op("G", (rule,)),)):
            return f"From some time on and for good, {_phrase(rule)}"
        case Op("G", (Op("->", (premise, Op("F", (goal,)))),)):
            return f"Whenever {_operand(premise)}, then at that time or later {_operand(goal)}"
        case Op("G", (Op("->", (premise, conclusion)),)):
            return f"Whenever {_operand(premise)}, {_operand(conclusion)}"
        case Op("G", (Op("!", (Op() as banned,)),)):
            return f"It never happens that {_operand(banned)}"
        case Op("G", (rule,)):
            return f"At all times, {_phrase(rule)}"
        case Op("F", (goal,)):
            return f"At some time, {_phrase(goal)}"
    return f"From the start, {_phrase(formula)}"


def _phrase(formula: Formula) -> str:
    """What the formula says at whatever time the words round it speak of."""
    if isinstance(formula, Const):
        return "true" if formula.value else "false"
    if not isinstance(formula, Op):
        return _proposition(formula)
    match formula:
        case Op("!", (negated,)):
            return _negation(negated)
        case Op("G", (Op("F", (goal,)),)):
            return f"again and again, {_operand(goal)}"
        case Op("G", (rule,)):
            return f"from then on, {_operand(rule)}"
        case Op("F", (goal,)):
            return f"at that time or later, {_operand(goal)}"
        case Op("&", parts):
            return " and ".join(map(_operand, parts))
        case Op("|", parts):
            return " or ".join(map(_operand, parts))
    return _BINARY[formula.operator].format(*map(_operand, formula.operands))


def _operand(formula: Formula) -> str:
    """In parentheses, unless it is one plain statement about the present."""
    match formula:
        case Const() | Atom() | Count() | Op("!", (Atom() | Count(),)):
            return _phrase(formula)
    return f"({_phrase(formula)})"


def _negation(formula: Formula) -> str:
    match formula:
        case Atom(region, None):
            return f"no robot is in {region}"
        case Atom(region, robot):
            return f"{robot} is not in {region}"
        case Count(region, "==", bound):
            return f"the number of robots in {region} is not {bound}"
        case Count(region, relation, bound):
            return _proposition(Count(region, _OPPOSITES[relation], bound))
    return f"not {_operand(formula)}"


def _proposition(proposition: Atom | Count) -> str:
    if isinstance(proposition, Atom):
        return f"{proposition.robot or 'some robot'} is in {proposition.region}"
    robots = f"{_AMOUNTS[proposition.relation]} {plural(proposition.bound, 'robot')}"
    verb = "is" if proposition.bound == 1 else "are"
    return f"{robots} {verb} in {proposition.region}"
