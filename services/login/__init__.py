"""A typed, async client for the national library login, login.bib.dk."""

from services.login.client import ATTRIBUTES, Login
from services.login.replies import SERVICE, Identity, LoginRefusal, Token

__all__ = ["ATTRIBUTES", "SERVICE", "Identity", "Login", "LoginRefusal", "Token"]
