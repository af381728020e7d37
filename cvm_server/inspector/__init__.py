"""The page that `cvm ui` serves: `guard` admits a request, `app` routes it, `calls` asks the engine."""

from cvm_server.inspector.server import serve_inspector

__all__ = ["serve_inspector"]
