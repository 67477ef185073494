"""How long to wait after Slack has refused the same thing again."""

from collections.abc import Hashable
from datetime import timedelta

_FIRST_WAIT = timedelta(minutes=2)


class Backoff:
    """Doubles the wait for each refusal in a row. Each process keeps its own count."""

    def __init__(self) -> None:
        self._refusals: dict[Hashable, int] = {}

    def after_refusal(self, key: Hashable, longest: timedelta) -> timedelta:
        """Nothing after the first refusal, which may be a passing one, and then 2, 4, 8 … minutes."""
        earlier = self._refusals.get(key, 0)
        self._refusals[key] = earlier + 1
        return min(_FIRST_WAIT * (1 << min(earlier - 1, 10)), longest) if earlier else timedelta()

    def forget(self, key: Hashable) -> None:
        self._refusals.pop(key, None)
