"""The refusals that Biblio gives as an HTTP status. A refused loan is a Decision, not an error."""

from services.upstream import UpstreamError

SERVICE = "Biblio"


class BiblioRefusal(UpstreamError):
    """The request was turned down with the HTTP status in `status`, and nothing was carried out."""

    def __init__(self, status: int) -> None:
        super().__init__(SERVICE, f"HTTP {status}")
        self.status = status


class TokenRejected(BiblioRefusal):
    """The token is wrong or has lapsed, so the patron must log in again."""


class Forbidden(BiblioRefusal):
    """The token names nobody, or the client is not enabled. A new login seldom helps."""


class NotFound(BiblioRefusal):
    """Biblio lacks the title or the record, or it is someone else's."""


class InputRejected(BiblioRefusal):
    """Biblio did not accept what we sent."""


BY_STATUS: dict[int, type[BiblioRefusal]] = {
    400: InputRejected,
    401: TokenRejected,
    403: Forbidden,
    404: NotFound,
    422: InputRejected,
}
