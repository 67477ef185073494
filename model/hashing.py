"""Names for things that cannot be read back without a key."""

import hmac


def keyed_hash(key: bytes, *parts: object) -> str:
    return hmac.digest(key, "\0".join(map(str, parts)).encode(), "sha256").hex()[:32]
