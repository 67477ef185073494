"""Stand-ins for Slack, Pubhub, BorChk and FBI that speak the real protocols over loopback HTTP."""

from bot.sandbox.server import Sandbox

__all__ = ["Sandbox"]
