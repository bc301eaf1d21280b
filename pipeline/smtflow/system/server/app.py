"""The routes, which are LibreTranslate's (version 1.9) and `/systems`, and running them until a signal comes."""

import asyncio
import errno
import ipaddress
import logging
import os
import signal
import socket
import threading
import time
import traceback
from collections.abc import Awaitable, Callable, Sequence
from pathlib import Path
from typing import Any

import anyio.to_thread
import uvicorn
from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.middleware import Middleware
from starlette.middleware.cors import CORSMiddleware
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles
from uvicorn.protocols.http.h11_impl import H11Protocol

from smtflow.core.errors import InputError
from smtflow.system.server.parameters import (
    Parameters,
    ServerSettings,
    check_api_key,
    invalid,
    parse_texts,
    parse_translation_request,
    read_parameters,
)
from smtflow.system.server.systems import ServedSystem, answer, detect_languages, language_list, request_abandoned

server_log = logging.getLogger("smtflow.server")

_PAGE = Path(__file__).parent / "page"
_PAGE_HEADERS = {"Content-Security-Policy": "default-src 'self'; img-src data:; frame-ancestors 'none'"}
_TYPING_PAUSE_MILLISECONDS = 400
_HEADER_SECONDS = 10
_SHUTDOWN_SECONDS = 20
_SPARE_CONNECTIONS = 500

Endpoint = Callable[[Request], Awaitable[Response]]


class _Queue:
    """Runs each request's work in a thread of its own, and refuses those that find no place."""

    def __init__(self, settings: ServerSettings) -> None:
        self._settings = settings
        self._threads = anyio.CapacityLimiter(settings.max_requests)
        self._length = 0

    def endpoint(self, work: Callable[[Parameters], Any]) -> Endpoint:
        """A route that answers with `work(parameters)` as JSON. The log gets nothing that the client wrote."""

        async def respond(request: Request) -> Response:
            started = time.perf_counter()
            try:
                response: Response = JSONResponse(await self._run(work, request))
            except asyncio.CancelledError:  # by Uvicorn, which would log a traceback
                response = JSONResponse({"error": "The server is stopping"}, 503)
            except HTTPException as error:
                response = await _error_response(request, error)
            except InputError as error:
                response = await _error_response(request, invalid(str(error)))
            except Exception as error:
                where = "".join(traceback.format_tb(error.__traceback__))
                server_log.error("a request failed with %s in\n%s", type(error).__name__, where)
                response = JSONResponse({"error": "Cannot translate text"}, 500)
            milliseconds = 1000 * (time.perf_counter() - started)
            server_log.info("POST %s %d %.0f ms", request.scope["route"].path, response.status_code, milliseconds)
            return response

        return respond

    async def _run(self, work: Callable[[Parameters], Any], request: Request) -> Any:
        """A request keeps its place until its work has stopped, even if its client has gone."""
        parameters = await read_parameters(request)
        check_api_key(parameters, self._settings)
        if self._length >= self._settings.max_requests:
            message = f"Slowdown: the limit of {self._settings.max_requests} waiting requests is reached"
            raise HTTPException(429, message, {"Retry-After": "1"})
        self._length += 1
        request_abandoned.set(abandoned := threading.Event())
        disconnect = asyncio.ensure_future(request.receive())  # the only message that can follow the body
        disconnect.add_done_callback(lambda _: abandoned.set())
        try:
            return await anyio.to_thread.run_sync(work, parameters, abandon_on_cancel=True, limiter=self._threads)
        finally:
            disconnect.cancel()
            self._length -= 1


class _ImpatientConnection(H11Protocol):
    """Uvicorn would wait for ever for a request's headers, and such connections could take all places."""

    _deadline: asyncio.TimerHandle

    def connection_made(self, transport: Any) -> None:
        super().connection_made(transport)
        self._deadline = self.loop.call_later(_HEADER_SECONDS, self._close_if_waiting)

    def on_response_complete(self) -> None:
        self._deadline.cancel()
        self._deadline = self.loop.call_later(_HEADER_SECONDS, self._close_if_waiting)
        super().on_response_complete()

    def connection_lost(self, exc: Exception | None) -> None:
        self._deadline.cancel()
        super().connection_lost(exc)

    def _close_if_waiting(self) -> None:
        if self.cycle is None or self.cycle.response_complete:
            self.transport.close()


def build_app(systems: Sequence[ServedSystem], settings: ServerSettings) -> Starlette:
    def translate(parameters: Parameters) -> Any:
        return answer(systems, parse_translation_request(parameters, settings))

    def detect(parameters: Parameters) -> Any:
        return detect_languages(systems, parse_texts(parameters, settings))

    async def page(request: Request) -> Response:
        return FileResponse(_PAGE / "index.html", headers=_PAGE_HEADERS)

    queue, languages = _Queue(settings), language_list(systems)
    listed = [{"name": system.name, "source": system.source, "target": system.target} for system in systems]
    routes = [
        Route("/translate", queue.endpoint(translate), methods=["POST"]),
        Route("/detect", queue.endpoint(detect), methods=["POST"]),
        Route("/languages", _constant(languages), methods=["GET", "POST"]),
        Route("/frontend/settings", _constant(_frontend_settings(systems[0], languages, settings))),
        Route("/health", _constant({"status": "ok"})),
        Route("/translate_file", _disabled("Files translation"), methods=["POST"]),
        Route("/suggest", _disabled("Suggestions"), methods=["POST"]),
        Route("/systems", _constant(listed)),
        Route("/", page),
        Mount("/page", StaticFiles(directory=_PAGE)),
    ]
    cors = Middleware(
        CORSMiddleware,
        allow_origins=settings.allowed_origins,
        allow_methods=["GET", "POST"],
        allow_headers=["*"],
        allow_private_network=True,
    )
    return Starlette(routes=routes, middleware=[cors], exception_handlers={HTTPException: _error_response})


def _constant(content: Any, status: int = 200) -> Endpoint:
    async def respond(request: Request) -> Response:
        return JSONResponse(content, status)

    return respond


def _disabled(feature: str) -> Endpoint:
    return _constant({"error": f"{feature} are disabled on this server."}, 403)


async def _error_response(request: Request, error: Exception) -> Response:
    assert isinstance(error, HTTPException)
    return JSONResponse({"error": error.detail}, error.status_code, error.headers)


def _frontend_settings(first: ServedSystem, languages: list[dict[str, Any]], settings: ServerSettings) -> Any:
    named = {language["code"]: {"code": language["code"], "name": language["name"]} for language in languages}
    return {
        "charLimit": settings.max_characters,
        "frontendTimeout": _TYPING_PAUSE_MILLISECONDS,
        "apiKeys": settings.api_key is not None,
        "keyRequired": settings.api_key is not None,
        "suggestions": False,
        "filesTranslation": False,
        "supportedFilesFormat": [],
        "language": {"source": named[first.source], "target": named[first.target]},
    }


def bind(host: str, port: int) -> socket.socket:
    """A socket that doesn't listen yet, so that a port in use is reported before the models are loaded."""
    try:
        family, kind, protocol, _, address = socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)[0]
        bound = socket.socket(family, kind, protocol)
        bound.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, os.name == "posix")
        bound.bind(address)
    except OSError as error:
        remedy = "choose another with --port" if error.errno == errno.EADDRINUSE else "check --host and --port"
        raise InputError(f"cannot listen on {host}, port {port} ({error.strerror}); {remedy}") from None
    return bound


def serve(systems: Sequence[ServedSystem], settings: ServerSettings, bound: socket.socket) -> None:
    """Answer requests until Ctrl-C or SIGTERM, and then finish those under way."""
    host, port = bound.getsockname()[:2]
    if settings.api_key is None and not ipaddress.ip_address(host).is_loopback:
        server_log.warning("other machines can use this server without a key; require one with --api-key")
    config = uvicorn.Config(
        build_app(systems, settings),
        log_config=None,
        access_log=False,  # it would show the URL's parameters, which may be text or a key
        lifespan="off",
        http=_ImpatientConnection,
        ws="none",
        server_header=False,
        limit_concurrency=settings.max_requests + _SPARE_CONNECTIONS,
        timeout_graceful_shutdown=_SHUTDOWN_SECONDS - 3,
    )
    server = uvicorn.Server(config)
    # Uvicorn passes a signal on to the earlier handler once it has shut down, and a clean stop is no failure.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, server.handle_exit)
    bound.listen(config.backlog)
    names = ", ".join(system.name for system in systems)
    server_log.info("serving %s on http://%s:%d", names, f"[{host}]" if ":" in host else host, port)
    server.run([bound])
    server_log.info("stopped")
    # Python waits at its exit for the decoder's threads, and a kernel can't be interrupted.
    last_resort = threading.Timer(1, os._exit, [0])
    last_resort.daemon = True
    last_resort.start()
