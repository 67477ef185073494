"""Stand-ins for every outside system, which speak the real protocols over loopback HTTP."""

from bot.sandbox.server import Sandbox

__all__ = ["Sandbox"]
