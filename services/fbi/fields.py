"""Reads fields from GraphQL data, which can have a null at any depth."""

from typing import TypeVar

T = TypeVar("T")


def field(parent: object, path: str, kind: type[T]) -> T:
    """The value at a dotted path if it has that type, or else an empty one."""
    value = parent
    for name in path.split("."):
        value = value.get(name) if isinstance(value, dict) else None
    return value if isinstance(value, kind) else kind()


def texts(parent: object, path: str, inner: str | None = None) -> list[str]:
    """The texts in the list at a path, or the texts at `inner` in each of its items."""
    items = field(parent, path, list)
    values = [field(item, inner, str) for item in items] if inner else items
    return [value for value in values if isinstance(value, str) and value]
