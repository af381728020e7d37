"""What the two HTTP servers, MCP's and the inspector's, have in common."""

import hashlib
import hmac
import signal
import socket
from collections.abc import Callable

import uvicorn
from starlette.requests import Request
from starlette.types import ASGIApp

from cvm_core.errors import Code, CvmError
from cvm_server.settings import Settings

__all__ = ["LOOPBACK_HOSTS", "bearer_token", "is_token", "open_listener", "read_body", "run_server"]

LOOPBACK_HOSTS = ("localhost", "127.0.0.1", "[::1]")
_SECONDS_TO_SEND_REPLIES = 5


def open_listener(address: str, port: int, family: socket.AddressFamily = socket.AF_INET) -> socket.socket:
    listener = socket.create_server((address, port), family=family)
    # Connections inherit this. Without it each reply waits 40 ms for the client's delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def run_server(
    app: ASGIApp, listener: socket.socket, settings: Settings, announce: Callable[[], None]
) -> None:
    """Serve until SIGTERM or SIGINT, then finish the requests in hand."""
    config = uvicorn.Config(
        app,
        log_config=None,
        access_log=False,
        ws="none",
        timeout_graceful_shutdown=round(settings.max_call_seconds) + _SECONDS_TO_SEND_REPLIES,
    )
    server = uvicorn.Server(config)
    # Once stopped, uvicorn raises the signal again, which by default would not let the engine close.
    for number in (signal.SIGTERM, signal.SIGINT):
        signal.signal(number, server.handle_exit)
    announce()
    server.run([listener])


def bearer_token(request: Request) -> bytes:
    """Empty if the request bears none."""
    scheme, _, offered = request.headers.get("authorization", "").partition(" ")
    return offered.encode("latin-1").strip() if scheme.lower() == "bearer" else b""


def is_token(offered: bytes, token: bytes) -> bool:
    """Digests have one length, so comparing them does not even tell the token's."""
    return hmac.compare_digest(hashlib.sha256(offered).digest(), hashlib.sha256(token).digest())


async def read_body(request: Request, max_bytes: int) -> bytes:
    """Raises LIMIT_EXCEEDED as soon as the body is known to be too large."""
    excess = CvmError(
        Code.LIMIT_EXCEEDED,
        f"more than {max_bytes:,} bytes in one request; the setting is CVM_MAX_REQUEST_BYTES",
    )
    if int(request.headers.get("content-length", 0)) > max_bytes:
        raise excess
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        if len(body) > max_bytes:
            raise excess
    return bytes(body)
