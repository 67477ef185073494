"""Lists what a release offers to Python code. Run in a checkout, it prints the list for released.json."""

import importlib
import inspect
import json
from enum import Enum

MODULES = (
    *("services.pubhub", "services.pubhub.errors", "services.pubhub.models", "services.pubhub.client"),
    *("services.borchk", "services.fbi", "services.upstream", "bot.sandbox", "bot.sandbox.samples"),
)


def arguments(thing):
    """In order. A keyword-only one begins with *, and one that may be left out ends with =."""
    if isinstance(thing, type) and issubclass(thing, Enum):
        return [f"*{member.name}:{member.value}=" for member in thing]
    try:
        parameters = inspect.signature(thing).parameters.values()
    except (TypeError, ValueError):
        return []
    return [
        f"{'*' * (x.kind is x.KEYWORD_ONLY)}{x.name}{'=' * (x.default is not x.empty)}" for x in parameters
    ]


def offered():
    found = {}
    for module in map(importlib.import_module, MODULES):
        for name, thing in vars(module).items():
            is_exported = name in getattr(module, "__all__", ()) and not inspect.ismodule(thing)
            is_ours = is_exported or getattr(thing, "__module__", "") == module.__name__
            if name.startswith("_") or not (is_ours or (name.isupper() and len(name) > 1)):
                continue
            found[f"{module.__name__}.{name}"] = arguments(thing) if is_ours else []
            for member, method in vars(thing).items() if is_ours and isinstance(thing, type) else ():
                if not member.startswith("_"):
                    found[f"{module.__name__}.{name}.{member}"] = arguments(method)
    return found


if __name__ == "__main__":
    print(json.dumps({name: " ".join(each) for name, each in offered().items()}, indent=0))  # noqa: T201
