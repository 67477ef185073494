"""Encryption and keyed hashes, with keys derived from SECRET_KEY."""

import json
import os
from typing import Any

from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.kdf.hkdf import HKDF

from model.hashing import keyed_hash

_NONCE_BYTES = 12


class Vault:
    """Seals what is stored, and makes the hashes by which it is found."""

    def __init__(self, secret_key: str) -> None:
        def derive(purpose: bytes) -> bytes:
            return HKDF(hashes.SHA256(), 32, b"pubhub-bot", purpose).derive(secret_key.encode())

        self._cipher = AESGCM(derive(b"seal"))
        self._index_key = derive(b"index")
        self.fingerprint = derive(b"fingerprint").hex()

    def seal(self, content: dict[str, Any]) -> bytes:
        nonce = os.urandom(_NONCE_BYTES)
        return nonce + self._cipher.encrypt(nonce, json.dumps(content).encode(), None)

    def unseal(self, sealed: bytes) -> dict[str, Any]:
        content: dict[str, Any] = json.loads(
            self._cipher.decrypt(sealed[:_NONCE_BYTES], sealed[_NONCE_BYTES:], None)
        )
        return content

    def index(self, text: str) -> str:
        """What a card number or a user id is found by. Without the key it cannot be guessed back."""
        return keyed_hash(self._index_key, text.upper())
