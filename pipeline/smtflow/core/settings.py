"""The base class of every stage's settings, and turning a validation error into a one-line message."""

import typing
from collections.abc import Callable
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError

from smtflow.core.errors import InputError, suggest
from smtflow.core.files import StrPath


class Settings(BaseModel):
    """Immutable, with no unknown keys. A field's docstring is its entry in the settings reference."""

    model_config = ConfigDict(
        extra="forbid", frozen=True, use_attribute_docstrings=True, allow_inf_nan=False, defer_build=True
    )


AnySettings = TypeVar("AnySettings", bound=Settings)


def parse_settings(
    model: type[AnySettings],
    values: Any,
    path: StrPath | None = None,
    line_of: Callable[[list[str]], int | None] = lambda keys: None,
) -> AnySettings:
    """Check `values` against `model`. If they come from a file, `line_of` finds a setting in it by its keys."""
    try:
        return model.model_validate(values)
    except ValidationError as failure:
        # A misspelt key also leaves the right one missing, and the misspelling is the more useful error.
        error = min(failure.errors(), key=lambda error: error["type"] != "extra_forbidden")
        location = [str(part) for part in error["loc"] if not str(part).endswith("]")]  # drop the labels of unions
        name = ".".join(location)
        if error["type"] == "extra_forbidden":
            message = f"unknown setting '{name}'; {suggest(location[-1], _keys_at(model, location[:-1]))}"
        elif error["type"] == "missing":
            message = f"the setting '{name}' is missing; add it"
        elif error["type"] == "literal_error":
            choices = [choice.strip("' ") for choice in error["ctx"]["expected"].replace(" or ", ",").split(",")]
            message = f"{name} cannot be '{error['input']}'; {suggest(str(error['input']), choices)}"
        elif error["type"] in ("model_type", "dict_type"):
            message = f"{name or 'the file'} should hold settings, written as `name: value`"
        else:
            reason = error["msg"].removeprefix("Value error, ").replace("Input should", "should")
            message = f"{name}: {reason}" if name else reason
        raise InputError(message, path, line_of(location)) from None


def settings_models(annotation: Any) -> list[type[Settings]]:
    """The settings classes inside a field's type, through any lists, mappings and unions."""
    if typing.get_origin(annotation) is None and isinstance(annotation, type) and issubclass(annotation, Settings):
        return [annotation]
    return [model for argument in typing.get_args(annotation) for model in settings_models(argument)]


def _keys_at(model: type[Settings], location: list[str]) -> list[str]:
    """The names of the settings that are allowed in the group at `location`."""
    for part in location:
        if part in model.model_fields and (inner := settings_models(model.model_fields[part].annotation)):
            model = inner[0]
    return list(model.model_fields)
