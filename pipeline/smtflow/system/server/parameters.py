"""Reading and checking a request. Whatever is wrong with one raises an HTTPException, whose message the client gets."""

import hmac
import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple
from urllib.parse import parse_qsl

import anyio
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.types import Message

MAX_BODY_BYTES = 1_000_000
MAX_BODY_SECONDS = 20
MAX_TEXTS = 500
MAX_ALTERNATIVES = 10
MAX_TERMS = 1000
MAX_FORM_CHARACTERS = 200
"""Of a term or a translation in a request's glossary."""
MAX_FORMS = 10
MAX_CHOICES = 5000
"""The translations of a term besides its first, summed over all occurrences of terms in a request."""
_MAX_FIELDS = 100

Parameters = Mapping[str, Any]


@dataclass(frozen=True)
class ServerSettings:
    api_key: str | None
    max_characters: int
    """In all the texts of one request."""
    max_requests: int
    """How many may be waiting or under way."""
    allowed_origins: tuple[str, ...] = ()
    """The sites whose pages may call the server from a browser."""


class TranslationRequest(NamedTuple):
    texts: list[str]
    is_batch: bool
    """Whether `q` was a list, so that each field of the answer is one too."""
    source: str
    target: str
    is_html: bool
    alternatives: int
    system: str | None
    glossary: dict[str, list[str]]
    details: bool


def invalid(reason: str, status: int = 400) -> HTTPException:
    return HTTPException(status, f"Invalid request: {reason}")


async def read_parameters(request: Request) -> Parameters:
    """As in LibreTranslate, they are a JSON object, or else the fields of the URL and of a form."""
    body = await _read_body(request)
    media_type = request.headers.get("content-type", "").partition(";")[0].strip().lower()
    if media_type == "application/json" or media_type.endswith("+json"):
        return _parse_json(body)
    if media_type == "multipart/form-data":
        return {**await _parse_multipart(request, body), **request.query_params}
    try:
        fields = parse_qsl(body.decode(), errors="strict", max_num_fields=_MAX_FIELDS)
    except ValueError:
        raise invalid("the body is not a form in UTF-8; send JSON with Content-Type: application/json") from None
    return {**dict(fields), **request.query_params}


async def _read_body(request: Request) -> bytes:
    too_large = invalid(f"the body is larger than the limit of {MAX_BODY_BYTES} bytes", 413)
    if int(request.headers.get("content-length", 0)) > MAX_BODY_BYTES:
        raise too_large
    body = bytearray()
    try:
        with anyio.fail_after(MAX_BODY_SECONDS):
            async for chunk in request.stream():
                body += chunk
                if len(body) > MAX_BODY_BYTES:
                    raise too_large
    except (TimeoutError, ClientDisconnect):
        raise invalid(f"the body did not arrive within {MAX_BODY_SECONDS} seconds", 408) from None
    return bytes(body)


def _parse_json(body: bytes) -> Parameters:
    try:
        parameters = json.loads(body)
    except (ValueError, RecursionError):
        parameters = None
    if not isinstance(parameters, dict):
        raise HTTPException(400, "Invalid JSON format")
    return parameters


async def _parse_multipart(request: Request, body: bytes) -> Parameters:
    async def receive() -> Message:
        return {"type": "http.request", "body": body}

    try:
        async with Request(request.scope, receive).form(max_files=0, max_fields=_MAX_FIELDS) as form:
            return dict(form)
    except ValueError:
        raise invalid("the body is not a multipart form") from None


def check_api_key(parameters: Parameters, settings: ServerSettings) -> None:
    if settings.api_key is None:
        return
    if not (given := _optional_text(parameters, "api_key")):
        raise HTTPException(400, "Please contact the server operator to get an API key")
    if not hmac.compare_digest(given.encode(), settings.api_key.encode()):
        raise HTTPException(403, "Invalid API key")


def parse_translation_request(parameters: Parameters, settings: ServerSettings) -> TranslationRequest:
    texts = parse_texts(parameters, settings)
    source, target = (_required_text(parameters, name) for name in ("source", "target"))
    text_format = _optional_text(parameters, "format") or "text"
    if text_format not in ("text", "html"):
        raise HTTPException(400, f"{text_format[:40]} format is not supported")
    return TranslationRequest(
        texts,
        isinstance(parameters["q"], list),
        source,
        target,
        text_format == "html",
        _parse_alternatives(parameters.get("alternatives")),
        _optional_text(parameters, "system"),
        _parse_glossary(parameters.get("glossary")),
        parameters.get("details") in (True, "true"),
    )


def parse_texts(parameters: Parameters, settings: ServerSettings) -> list[str]:
    """The parameter `q`, which is one text or a list of them."""
    if not (given := parameters.get("q")):
        raise invalid("missing q parameter")
    texts = [_checked_text("q", text) for text in (given if isinstance(given, list) else [given])]
    if len(texts) > MAX_TEXTS:
        raise invalid(f"request ({len(texts)} texts) exceeds text limit ({MAX_TEXTS})")
    if (size := sum(map(len, texts))) > settings.max_characters:
        raise invalid(f"request ({size}) exceeds text limit ({settings.max_characters})")
    return texts


def _required_text(parameters: Parameters, name: str) -> str:
    if not (text := _optional_text(parameters, name)):
        raise invalid(f"missing {name} parameter")
    return text


def _optional_text(parameters: Parameters, name: str) -> str | None:
    return None if parameters.get(name) is None else _checked_text(name, parameters[name])


def _checked_text(name: str, value: object) -> str:
    if not isinstance(value, str):
        raise invalid(f"{name} parameter must be text")
    try:
        value.encode()
    except UnicodeEncodeError:
        raise invalid(f"{name} parameter holds half a surrogate pair, which is not a character") from None
    return value


def _parse_alternatives(value: Any) -> int:
    try:
        count = max(0, int(value or 0))
    except (ValueError, TypeError, OverflowError):
        raise invalid("alternatives parameter is not a number") from None
    if count > MAX_ALTERNATIVES:
        raise invalid(f"alternatives parameter must be <= {MAX_ALTERNATIVES}")
    return count


def _parse_glossary(value: object) -> dict[str, list[str]]:
    if value is None:
        return {}
    if not isinstance(value, dict) or len(value) > MAX_TERMS:
        raise invalid(f"glossary parameter must be a JSON object with at most {MAX_TERMS} terms")
    glossary = {}
    for term, given in value.items():
        forms = [_checked_text("glossary", form) for form in (given if isinstance(given, list) else [given])]
        if len(forms) > MAX_FORMS:
            raise invalid(f"a term may have up to {MAX_FORMS} translations")
        if any(len(text) > MAX_FORM_CHARACTERS for text in (term, *forms)):
            raise invalid(f"a term and its translations may have up to {MAX_FORM_CHARACTERS} characters each")
        glossary[_checked_text("glossary", term)] = forms
    return glossary
