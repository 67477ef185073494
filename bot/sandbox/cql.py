"""As much of CQL as the FBI stand-in understands: `index=value`, AND, OR and brackets."""

import re
from dataclasses import dataclass

INDEXES = ("term.isbn", "phrase.creator", "phrase.specificmaterialtype", "term.canAlwaysBeLoaned")
_TOKEN = re.compile(r'[\w.]+=(?:"[^"\\]*"|[\w-]+)|\w+|\S')


class BadCql(Exception):
    """The text is not CQL, or names an unknown index."""


@dataclass(frozen=True)
class Clause:
    index: str
    value: str


@dataclass(frozen=True)
class Joined:
    operator: str
    left: "Clause | Joined"
    right: "Clause | Joined"


def parse(text: str) -> Clause | Joined:
    """The operators bind equally, from the left."""
    tokens = _TOKEN.findall(text)
    tree = _expression(tokens)
    if tokens:
        raise BadCql(f"Unexpected token at: ---> {tokens[0]}")
    return tree


def clauses(tree: Clause | Joined) -> list[Clause]:
    """Every clause in the query."""
    return [tree] if isinstance(tree, Clause) else clauses(tree.left) + clauses(tree.right)


def _expression(tokens: list[str]) -> Clause | Joined:
    tree = _operand(tokens)
    while tokens and tokens[0] in ("AND", "OR"):
        operator = tokens.pop(0)
        tree = Joined(operator, tree, _operand(tokens))
    return tree


def _operand(tokens: list[str]) -> Clause | Joined:
    token = tokens.pop(0) if tokens else ""
    if token == "(":  # noqa: S105
        tree = _expression(tokens)
        if not tokens or tokens.pop(0) != ")":
            raise BadCql("Expected a closing bracket")
        return tree
    index, _, value = token.partition("=")
    if index not in INDEXES or not value:
        raise BadCql(f"Unknown index at: ---> {token}")
    return Clause(index, value.strip('"'))
