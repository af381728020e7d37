"""The routes: the page, its files, and one JSON endpoint for each of `calls`."""

import json
from collections.abc import Mapping
from pathlib import Path

import msgspec
from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from cvm_core.errors import Code, CvmError
from cvm_server.engine import Engine
from cvm_server.inspector.calls import CHANGES, READS, Call
from cvm_server.inspector.guard import STATIC_PATH
from cvm_server.settings import Settings
from cvm_server.web import read_body

_STATIC = Path(__file__).with_name("static")
# Not left to `mimetypes`: where the system calls a script plain text, browsers would not run it.
_MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
_STATUSES = {
    Code.NOT_FOUND: 404,
    Code.STALE_TASK: 409,
    Code.LIMIT_EXCEEDED: 413,
    Code.INVALID_ANSWER: 422,
    Code.UNREADABLE_STATE: 500,
    Code.INTERNAL_ERROR: 500,
    Code.STORE_UNAVAILABLE: 503,
}


def build_app(engine: Engine, settings: Settings) -> Starlette:
    def route_call(name: str, kind: type[Call], method: str) -> Route:
        async def respond(request: Request) -> Response:
            try:
                call = await _read_call(request, kind, settings.max_request_bytes)
                return _reply(await run_in_threadpool(call.run, engine, settings))
            except CvmError as error:
                return _refuse(error)

        return Route(f"/api/{name}", respond, methods=[method])

    assets = [file for file in _STATIC.iterdir() if file.suffix in _MEDIA_TYPES.keys() - {".html"}]
    routes = [
        _route_file("/", _STATIC / "index.html"),
        *(_route_file(f"{STATIC_PATH}/{file.name}", file) for file in assets),
        *(route_call(name, kind, "GET") for name, kind in READS.items()),
        *(route_call(name, kind, "POST") for name, kind in CHANGES.items()),
    ]
    return Starlette(routes=routes)


def _route_file(path: str, file: Path) -> Route:
    content = file.read_bytes()

    async def respond(_request: Request) -> Response:
        return Response(content, media_type=_MEDIA_TYPES[file.suffix])

    return Route(path, respond)


async def _read_call(request: Request, kind: type[Call], max_bytes: int) -> Call:
    try:
        if request.method != "POST":
            return msgspec.convert(dict(request.query_params), kind, strict=False)
        # msgspec's own parser refuses half an emoji, which an answer may hold.
        return msgspec.convert(json.loads(await read_body(request, max_bytes)), kind)
    except (ValueError, RecursionError, msgspec.ValidationError, ClientDisconnect) as error:
        raise CvmError(Code.INVALID_ARGUMENT, f"The request cannot be used: {error}.") from None


def _refuse(error: CvmError) -> Response:
    return _reply({"code": error.code, "message": error.message}, _STATUSES.get(error.code, 400))


def _reply(fields: Mapping[str, object], status: int = 200) -> Response:
    return Response(json.dumps(fields, separators=(",", ":")), status, media_type="application/json")
