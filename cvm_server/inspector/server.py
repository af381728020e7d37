"""Listens on loopback, and tells the person where."""

import os
import secrets
import socket
import threading
import webbrowser

from cvm_core.errors import Code, CvmError
from cvm_server.engine import Engine
from cvm_server.inspector.app import build_app
from cvm_server.inspector.guard import Guard
from cvm_server.logs import send_logs_to_stderr
from cvm_server.settings import Settings
from cvm_server.web import open_listener, run_server

_ADDRESS = "127.0.0.1"


def serve_inspector(settings: Settings, port: int, open_browser: bool) -> None:
    """Serve until SIGTERM or SIGINT. Port 0 means any free port.

    Raises CvmError if the store or the port cannot be used.
    """
    send_logs_to_stderr(settings.log_level)
    with _listen(port) as listener, Engine(settings, whole_turns=True) as engine:
        engine.check_health()
        token = secrets.token_urlsafe(24)
        url = f"http://{_ADDRESS}:{listener.getsockname()[1]}/?token={token}"
        app = Guard(build_app(engine, settings), token)
        run_server(app, listener, settings, lambda: _announce(url, open_browser))


def _listen(port: int) -> socket.socket:
    try:
        return open_listener(_ADDRESS, port)
    except OSError as error:
        reason = os.strerror(error.errno or 0)
    except OverflowError:
        reason = "A port is a number from 0 to 65535"
    raise CvmError(
        Code.INVALID_ARGUMENT,
        f"cannot listen on port {port}: {reason}. Change --port, or pass --port 0 for any free one.",
    )


def _announce(url: str, open_browser: bool) -> None:
    print(f"The inspector is at {url}\nPress Ctrl+C to stop it.", flush=True)
    if open_browser:  # in a thread, since some browsers return only when they are closed
        threading.Thread(target=webbrowser.open, args=[url], daemon=True).start()
