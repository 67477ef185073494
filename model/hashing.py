"""Names for things that cannot be read back without a key."""

import hmac


def keyed_hash(key: bytes, *parts: object) -> str:
    """A name for the parts that only the holder of the key can make again."""
    return hmac.digest(key, "\0".join(map(str, parts)).encode(), "sha256").hex()[:32]
