"""How a record from Biblio is read: what is unknown or unreadable falls back, unless it is required."""

import re
from datetime import UTC, datetime
from typing import Annotated

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    StringConstraints,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_validator,
)


class Record(BaseModel):
    """A frozen model that drops unknown keys, and gives a field its default when it cannot be read."""

    model_config = ConfigDict(frozen=True, validate_by_name=True, hide_input_in_errors=True)

    @field_validator("*", mode="wrap")
    @classmethod
    def _or_default(cls, value: object, read: ValidatorFunctionWrapHandler, info: ValidationInfo) -> object:
        try:
            return read(value)
        except ValidationError:
            field = cls.model_fields[str(info.field_name)]
            if field.is_required():
                raise
            return field.get_default()


def _utc(value: object) -> datetime:
    moment = datetime.fromisoformat(value) if isinstance(value, str) else value
    if not isinstance(moment, datetime) or not 1970 <= moment.year < 9000:
        raise ValueError("not a time")
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def _year(value: object) -> int:
    found = re.match(r"[0-9]{4}\b", str(value))
    if not found:
        raise ValueError("not a date")
    return int(found[0])


Time = Annotated[datetime, BeforeValidator(_utc)]
Year = Annotated[int, BeforeValidator(_year)]
Id = Annotated[str, StringConstraints(min_length=1)]
Word = Annotated[str, StringConstraints(pattern=r"^[A-Za-z_-]{1,60}$")]  # Safe to show and to log.
