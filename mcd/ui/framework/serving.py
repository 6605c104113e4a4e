"""What the web server does besides running pages."""

import gc
import gzip
import hashlib
import threading
import webbrowser
from collections.abc import AsyncIterator, Callable
from contextlib import AbstractAsyncContextManager, asynccontextmanager, suppress
from functools import cache
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path

import streamlit as st
from starlette.formparsers import MultiPartParser
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

_PACKAGE = Path(__file__).parents[2]
_MODULES = {
    path.relative_to(_PACKAGE).as_posix(): path.read_bytes()
    for folder in ("lesson/assets", "ui/framework/assets")
    for path in sorted((_PACKAGE / folder).rglob("*.js"))
}
SCRIPTS = f"scripts-{hashlib.sha256(b''.join(_MODULES.values())).hexdigest()[:12]}"
"""The folder that the browser sees. Its name changes with the modules, so they can be kept."""
PLOTLY_FILE = f"plotly-{version('plotly')}.min.js"
_OBJECTS_BETWEEN_COLLECTIONS = 5_000
_FOR_GOOD = {"Cache-Control": "public, max-age=31536000, immutable", "Vary": "Accept-Encoding"}


@cache
def _compressed(name: str) -> bytes:
    if name == PLOTLY_FILE:
        return gzip.compress((files("plotly") / "package_data" / "plotly.min.js").read_bytes())
    return gzip.compress(_MODULES[name])


def _send_script(request: Request) -> Response:
    """Streamlit's own routes would compress it for each visit, and let no browser keep it."""
    name = request.path_params["name"]
    if name != PLOTLY_FILE and name not in _MODULES:
        return Response(status_code=404)
    script, headers = _compressed(name), _FOR_GOOD | {"Content-Encoding": "gzip"}
    if "gzip" not in request.headers.get("Accept-Encoding", ""):
        script, headers = gzip.decompress(script), _FOR_GOOD
    return Response(script, headers=headers, media_type="text/javascript")


# In any folder, since a proxy may or may not strip its own path.
ROUTES = [Route(f"/{{folder:path}}{SCRIPTS}/{{name:path}}", _send_script)]


def at_start(load: Callable[[], None]) -> Callable[[object], AbstractAsyncContextManager[None]]:
    """Return a lifespan that begins the slow first steps before the first visitor arrives."""

    @asynccontextmanager
    async def lifespan(_: object) -> AsyncIterator[None]:
        MultiPartParser.spool_max_size = 0  # or an upload over 1 MB would pass through the disk
        load()  # not in a thread: two that import a package at once can deadlock
        gc.freeze()  # the imported modules stay, and no collection need walk through them
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        for work in (lambda: _compressed(PLOTLY_FILE), _open_browser):
            threading.Thread(target=work, daemon=True).start()
        yield

    return lifespan


def _open_browser() -> None:
    """Streamlit does this for a plain script, but not for an `st.App`."""
    if st.get_option("server.headless"):
        return
    scheme = "https" if st.get_option("server.sslCertFile") else "http"
    host, port, path = (
        st.get_option(f"server.{name}") for name in ("address", "port", "baseUrlPath")
    )
    if host in (None, "0.0.0.0", "::"):
        host = "localhost"
    webbrowser.open(f"{scheme}://{f'[{host}]' if ':' in host else host}:{port}/{path.strip('/')}")


def release_upload(file_id: str) -> None:
    """Drop Streamlit's own copy of an upload, so that a forgotten file leaves the memory at once.

    Streamlit has no public way. Should this one go, the copy stays until the session ends.
    """
    with suppress(ImportError, AttributeError, TypeError):
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        if context := get_script_run_ctx():
            context.uploaded_file_mgr.remove_file(context.session_id, file_id)  # type: ignore[attr-defined]
