"""A visitor who talks to the server as a browser does, over a WebSocket, but draws nothing."""

import asyncio
import json
import time
from contextlib import asynccontextmanager
from urllib.parse import urlencode

from streamlit.proto.Alert_pb2 import Alert
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import connect

_RESTARTED = ForwardMsg.FINISHED_EARLY_FOR_RERUN
_FIGURES = {"mcd_chart", "mcd_tiles", "mcd_deck"}


class Visitor:
    def __init__(self, socket, link):
        self.socket, self.query = socket, urlencode(link)
        self.page, self.elements, self.waits = "", {}, []
        self.page_hash, self.timer = "", None

    async def open(self, page):
        self.page, self.page_hash = "" if page == "home" else page, ""
        await self._run(self._request())

    async def click(self, label, wait=True):
        button = next(b for b in self._all("button") if b.label.startswith(label))
        request = self._request()
        request.rerun_script.widget_states.widgets.add(id=button.id, trigger_value=True)
        await (self._run(request) if wait else self.socket.send(request.SerializeToString()))

    async def watch(self):
        """Ask for the page's live part again and again, as the browser's timer does."""
        while self.timer:
            request, due = self._request(), time.perf_counter() + self.timer.interval
            request.rerun_script.fragment_id = self.timer.fragment_id
            request.rerun_script.is_auto_rerun = True
            await self._run(request)
            await asyncio.sleep(due - time.perf_counter())

    async def _finish(self):
        """Read what the server draws, until the page is complete."""
        async for raw in self.socket:
            message = ForwardMsg.FromString(raw)
            kind = message.WhichOneof("type")
            if kind == "new_session":
                self.elements = {}
                self.timer = self.timer if message.metadata.run.fragment_ids else None
            elif kind == "navigation":
                self.page_hash = message.navigation.page_script_hash
            elif kind == "auto_rerun":
                self.timer = message.auto_rerun
            elif kind == "delta" and message.delta.HasField("new_element"):
                self.elements[tuple(message.metadata.delta_path)] = message.delta.new_element
            elif kind == "script_finished" and message.script_finished != _RESTARTED:
                return
        raise ConnectionError("The server closed the connection.")

    @property
    def text(self):
        rows = [each for each in self._all("bidi_component") if each.component_name == "mcd_tiles"]
        captions = [tile["caption"] for row in rows for tile in json.loads(row.json)["tiles"]]
        return "\n".join([*(markdown.body for markdown in self._all("markdown")), *captions])

    @property
    def errors(self):
        alerts = [alert.body for alert in self._all("alert") if alert.format == Alert.ERROR]
        components = {each.component_name for each in self._all("bidi_component")}
        blank = [] if components & _FIGURES else [f"No figure on /{self.page}"]
        return [exception.message for exception in self._all("exception")] + alerts + blank

    def _all(self, kind):
        return [getattr(each, kind) for each in self.elements.values() if each.HasField(kind)]

    def _request(self):
        page = {"page_name": self.page, "page_script_hash": self.page_hash}
        return BackMsg(rerun_script={"query_string": self.query, **page})

    async def _run(self, request):
        started = time.perf_counter()
        await self.socket.send(request.SerializeToString())
        await self._finish()
        self.waits.append(time.perf_counter() - started)


@asynccontextmanager
async def arrive(server, **link):
    address = f"{server.url.replace('http', 'ws')}/_stcore/stream"
    options = {"max_size": None, "proxy": None, "ping_interval": None, "open_timeout": 60}
    async with connect(address, subprotocols=["streamlit"], **options) as socket:
        yield Visitor(socket, link)
