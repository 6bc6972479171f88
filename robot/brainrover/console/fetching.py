"""The routes for fetching: what the chosen colour matches, and the marker's page."""

import asyncio
from dataclasses import asdict

from aiohttp import web

from brainrover.console.pictures import current_image
from brainrover.service.service import Service
from brainrover.vision.marker import marker_page
from brainrover.vision.matching import Matches, match_colour


def fetching_routes(service: Service) -> list[web.RouteDef]:
    async def matches(request: web.Request) -> web.Response:
        found = Matches([], 0, "")
        if (image := await current_image(service)) is not None:
            found = await asyncio.to_thread(match_colour, image, service.view.setup.config.shared)
        return web.json_response(asdict(found))

    async def marker(request: web.Request) -> web.Response:
        headers = {"Content-Disposition": 'attachment; filename="home-marker.pdf"'}
        return web.Response(body=marker_page(), content_type="application/pdf", headers=headers)

    return [web.get("/api/matches", matches), web.get("/api/marker.pdf", marker)]
