"""MCP over streamable HTTP at /mcp, with /healthz. Stateless: any request may go to any server."""

import ipaddress
import logging
import signal
import socket
import sys

import uvicorn
from mcp.server.transport_security import TransportSecuritySettings
from starlette.requests import Request
from starlette.responses import JSONResponse
from starlette.routing import Route
from starlette.types import ASGIApp

from cvm_core.errors import Code, CvmError
from cvm_server.engine import Engine
from cvm_server.settings import Settings
from cvm_server.tools.gate import HEALTH_PATH, Gate, read_token
from cvm_server.tools.server import Service

__all__ = ["serve"]

logger = logging.getLogger(__name__)

_SECONDS_TO_SEND_REPLIES = 5


def serve(engine: Engine, settings: Settings, host: str, port: int) -> None:
    with _listen(host, port, anywhere=bool(read_token(settings))) as listener:
        address, port = listener.getsockname()[:2]
        own_host = f"[{address}]" if ":" in address else address
        config = uvicorn.Config(
            Gate(_build_app(Service(engine, settings), settings), settings, own_host),
            log_config=None,
            access_log=False,
            ws="none",
            timeout_graceful_shutdown=round(settings.max_call_seconds) + _SECONDS_TO_SEND_REPLIES,
        )
        server = uvicorn.Server(config)
        # Once stopped, uvicorn raises the signal again, which by default would not let the engine close.
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, server.handle_exit)
        print(f"CVM serves MCP at http://{own_host}:{port}/mcp", file=sys.stderr, flush=True)
        server.run([listener])


def _listen(host: str, port: int, *, anywhere: bool) -> socket.socket:
    try:
        family, *_, address = min(socket.getaddrinfo(host, None, type=socket.SOCK_STREAM))  # IPv4 first
        if not anywhere and not ipaddress.ip_address(address[0]).is_loopback:
            raise CvmError(
                Code.INVALID_ARGUMENT,
                f"without a token the server listens on loopback only, not on {host!r}. "
                "Set CVM_TOKEN, or use --host 127.0.0.1.",
            )
        listener = socket.create_server((str(address[0]), port), family=family)
    except (OSError, OverflowError, UnicodeError) as error:
        raise CvmError(
            Code.INVALID_ARGUMENT,
            f"cannot listen on {host!r}, port {port}: {error}. Change --host or --port.",
        ) from None
    # Connections inherit this. Without it each reply waits 40 ms for the client's delayed acknowledgement.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _build_app(service: Service, settings: Settings) -> ASGIApp:
    async def report_health(_request: Request) -> JSONResponse:
        try:
            await service.check_health()
        except CvmError as error:
            logger.warning("%s", error)  # the caller may have no token, so the details stay here
            return JSONResponse({"status": error.code}, status_code=503)
        return JSONResponse({"status": "ok"})

    return service.server.streamable_http_app(
        stateless_http=True,
        json_response=True,
        max_request_body_size=settings.max_request_bytes,
        transport_security=TransportSecuritySettings(enable_dns_rebinding_protection=False),  # the Gate's job
        custom_starlette_routes=[Route(HEALTH_PATH, report_health)],
    )
