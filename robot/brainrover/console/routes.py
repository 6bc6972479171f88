"""The console's HTTP routes."""

import asyncio
import json
from urllib.parse import quote

from aiohttp import web

from brainrover.console import describe
from brainrover.console.access import PAGES, Access, Refused
from brainrover.console.actions import ACTIONS, Caller, perform
from brainrover.console.actions.learning import sessions
from brainrover.console.driver_lock import DriverLock, Program
from brainrover.console.drives import Drives
from brainrover.console.fetching import fetching_routes
from brainrover.console.pictures import Pictures
from brainrover.console.sockets import MAX_MESSAGE_BYTES, Sockets
from brainrover.console.traces import Traces
from brainrover.console.upload import Uploads
from brainrover.core.errors import InputError
from brainrover.service.service import Service
from brainrover.storage.data_folder import Kind

_FILES = {path.relative_to(PAGES).as_posix(): path for path in PAGES.rglob("*.*")}


class Routes:
    """Make it inside the event loop that will serve it."""

    def __init__(self, service: Service, token: str) -> None:
        self._service = service
        self.driver_lock = DriverLock(service)
        self._files_lock = asyncio.Lock()
        self._uploads = Uploads()
        self._pictures = Pictures(service)
        board, config = service.backend.devices.eeg, service.view.setup.config
        self._traces = Traces(board.channels, board.rate_hz, config.eeg.mains_hz)
        sockets = Sockets(service, self.driver_lock, self._files_lock)
        service.listeners = [self._traces.hear, sockets.hear]
        service.after_tick = sockets.pass_on

        drives = Drives(service.store.logs)
        access = Access(token, service.clock)
        self.app = web.Application(middlewares=[access.guard], client_max_size=MAX_MESSAGE_BYTES)
        self.app.on_response_prepare.append(access.add_headers)
        self.app.add_routes(
            [
                web.get("/", self._page),
                web.get("/pages/{name:.+}", self._page),
                web.get("/api/status", self._status),
                web.get("/api/time", self._time),
                web.get("/api/options", self._options),
                web.get("/api/signal", self._signal),
                web.get("/api/camera.jpg", self._camera),
                *fetching_routes(service),
                web.get("/api/library", self._library),
                web.get("/api/download", self._download),
                web.get("/api/drives", drives.listing),
                web.get("/api/drive.mcap", drives.download),
                web.get("/api/practice", self._practice),
                web.route("*", "/api/upload", self._upload),
                web.get("/api/socket", sockets.serve),
                web.route("*", "/api/{action}", self._act),
            ]
        )
        self._paths = {resource.canonical for resource in self.app.router.resources()}

    async def _page(self, request: web.Request) -> web.StreamResponse:
        if not (path := _FILES.get(request.match_info.get("name", "index.html"))):
            raise web.HTTPNotFound
        return web.FileResponse(path)

    async def _status(self, request: web.Request) -> web.Response:
        self.driver_lock.hear(_client(request))
        place = self.driver_lock.place_of(_client(request))
        return web.json_response({**describe.status(self._service.view), **place._asdict()})

    async def _time(self, request: web.Request) -> web.Response:
        return web.json_response({"time_s": self._service.clock()})

    async def _options(self, request: web.Request) -> web.Response:
        return web.json_response(describe.options())

    async def _signal(self, request: web.Request) -> web.Response:
        return web.json_response(self._traces.describe())

    async def _camera(self, request: web.Request) -> web.Response:
        jpeg = await self._pictures.jpeg()
        return web.Response(body=jpeg, content_type="image/jpeg", status=200 if jpeg else 204)

    async def _library(self, request: web.Request) -> web.Response:
        async with self._files_lock:
            unsaved = self._service.background.keeper.unsaved
            listed = await asyncio.to_thread(describe.library, self._service.store, unsaved)
        return web.json_response(listed)

    async def _download(self, request: web.Request) -> web.StreamResponse:
        wearer, name = request.query.get("wearer", ""), request.query.get("name", "")
        kind: Kind = "models" if name.endswith(".brm") else "recordings"
        for ended in self._service.background.keeper.unsaved:
            if (ended.wearer, ended.name) == (wearer, name):
                headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
                return web.Response(body=ended.data, headers=headers)
        try:
            path = self._service.store.find(kind, wearer, name)
        except InputError as error:
            raise Refused(404, str(error)) from error
        disposition = f"attachment; filename*=UTF-8''{quote(path.name, safe='')}"
        return web.FileResponse(path, headers={"Content-Disposition": disposition})

    async def _practice(self, request: web.Request) -> web.Response:
        return web.json_response(await sessions(self._service, request.query.get("wearer")))

    async def _upload(self, request: web.Request) -> web.Response:
        if request.method != "POST":
            raise web.HTTPMethodNotAllowed(request.method, ["POST"])
        caller = Caller(_client(request), self._service, self.driver_lock, self._files_lock)
        await self._uploads.take(request, caller)
        return await self._status(request)

    async def _act(self, request: web.Request) -> web.Response:
        name = request.match_info["action"]
        if name in ACTIONS and request.method != "POST":
            raise web.HTTPMethodNotAllowed(request.method, ["POST"])
        if name not in ACTIONS and request.path in self._paths:
            raise web.HTTPMethodNotAllowed(request.method, ["GET", "HEAD"])
        try:
            fields = {} if name == "stop" else json.loads(await request.read() or b"{}")
        except (ValueError, RecursionError) as error:
            raise Refused(400, "The body must be a JSON object.") from error
        caller = Caller(_client(request), self._service, self.driver_lock, self._files_lock)
        await perform(name, fields, caller)
        return await self._status(request)


def _client(request: web.Request) -> Program:
    return Program(request.remote, request.headers.get("X-Driver"))
