"""Decides which requests reach the inspector, and what a browser may do with the replies.

Any site can make a browser call loopback. So Host must name loopback, against DNS rebinding, and Origin
must be the page's own. The token is never a cookie, which every other server on loopback would get too.
"""

import re

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cvm_server.web import LOOPBACK_HOSTS, bearer_token, is_token

STATIC_PATH = "/static"
"""Styles and scripts, which hold no data and need no token."""

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
        "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'; trusted-types 'none'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "strict-origin",  # under no-referrer, the page's own POST may bear `Origin: null`
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, token: str) -> None:
        self._app = app
        self._token = token.encode()

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._find_refusal(Request(scope)) if scope["type"] == "http" else None
        await (refusal or self._app)(scope, receive, send_with_headers)

    def _find_refusal(self, request: Request) -> Response | None:
        host = request.headers.get("host", "")
        if re.sub(r":[0-9]+\Z", "", host) not in LOOPBACK_HOSTS:  # any port, so that a tunnel works
            return PlainTextResponse("The inspector answers to 127.0.0.1 and localhost only.", 421)
        if request.headers.get("origin") not in (None, f"http://{host}"):
            return PlainTextResponse("The inspector refuses requests from other pages.", 403)
        path = request.scope["path"]
        offered = request.query_params.get("token", "").encode() if path == "/" else bearer_token(request)
        if path.startswith(f"{STATIC_PATH}/") or is_token(offered, self._token):
            return None
        return PlainTextResponse(
            "Open the address that `cvm ui` printed, token included. Each start makes a new one.",
            401,
            {"WWW-Authenticate": "Bearer"},
        )
