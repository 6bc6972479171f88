"""Who may use the console: the token, the origin check, rate limits, and safe headers."""

import base64
import hashlib
import hmac
import re
from collections.abc import Awaitable, Callable
from pathlib import Path
from urllib.parse import urlsplit

from aiohttp import web

from brainrover.console.limits import RateLimit
from brainrover.core.clock import Clock
from brainrover.core.errors import InputError

Handler = Callable[[web.Request], Awaitable[web.StreamResponse]]

PAGES = Path(__file__).parent / "pages"
_SIGN_IN = (PAGES / "sign-in.html").read_text("utf-8")
_COOKIE_AGE_S = 365 * 24 * 3600


def _inline_hash(tag: str) -> str:
    """The sign-in page may load nothing else, so its script and style are allowed by hash."""
    (text,) = re.findall(f"<{tag}>(.*?)</{tag}>", _SIGN_IN, re.DOTALL)
    return f"'sha256-{base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()}'"


_HEADERS = {
    "Content-Security-Policy": (
        f"default-src 'self'; script-src 'self' {_inline_hash('script')}; "
        f"style-src 'self' {_inline_hash('style')}; img-src 'self' data:; "
        "frame-ancestors 'none'; base-uri 'none'; form-action 'self'"
    ),
    "Cache-Control": "no-store",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}

_HTTP_ERRORS = {
    404: "There is nothing at this address. Check it against the API's manual.",
    405: "This address does not take that method. Read with GET, and act with POST.",
    413: "The request is too large. Send less.",
}


class Refused(Exception):
    """A request that is turned away with this HTTP status."""

    def __init__(self, status: int, message: str) -> None:
        super().__init__(message)
        self.status = status


class Access:
    def __init__(self, token: str, clock: Clock) -> None:
        self._token = token.encode()
        # A cookie goes to every port of a host, so it is not the token itself, and is named apart.
        self._pass = hmac.new(self._token, b"console", "sha256").hexdigest()
        self._cookie = f"brainrover-{hashlib.sha256(self._pass.encode()).hexdigest()[:8]}"
        self._strangers = RateLimit(per_s=2, burst=30, clock=clock)
        self._members = RateLimit(per_s=100, burst=300, clock=clock)

    @web.middleware
    async def guard(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        try:
            return await self._admit(request, handler)
        except Refused as refusal:
            headers = {"WWW-Authenticate": "Bearer"} if refusal.status == 401 else {}
            return web.json_response(
                {"error": str(refusal)}, status=refusal.status, headers=headers
            )
        except InputError as error:
            return web.json_response({"error": str(error)}, status=409)
        except web.HTTPClientError as error:
            words = _HTTP_ERRORS.get(error.status, f"{error.reason}. See the API's manual.")
            allow = {"Allow": error.headers["Allow"]} if "Allow" in error.headers else {}
            return web.json_response({"error": words}, status=error.status, headers=allow)
        except (ConnectionError, web.RequestPayloadError):  # the client's trouble, not the robot's
            return web.json_response({"error": "The request broke off. Send it again."}, status=400)

    async def add_headers(self, request: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    async def _admit(self, request: web.Request, handler: Handler) -> web.StreamResponse:
        origin = request.headers.get("Origin")
        if origin is not None and not _is_own(origin, request.host):
            raise Refused(403, "Pages from other sites may not use the robot.")
        if self._is_member(request):
            if request.path != "/api/stop" and not self._members.allow(request.remote):
                raise Refused(429, "Too many requests. Send at most 100 a second.")
            if request.path == "/sign-in":
                return self._signed_in()
            return await handler(request)
        if not self._strangers.allow(request.remote):
            raise Refused(429, "Too many tries. Wait a moment, and try again.")
        if request.path == "/" and request.method == "GET":
            return web.Response(text=_SIGN_IN, content_type="text/html")
        raise Refused(401, "This needs the robot's token. `brainrover-robot link` shows it.")

    def _is_member(self, request: web.Request) -> bool:
        if "Authorization" in request.headers:
            scheme, _, token = request.headers["Authorization"].partition(" ")
            return scheme.lower() == "bearer" and _same(token.strip(), self._token)
        return _same(request.cookies.get(self._cookie, ""), self._pass.encode())

    def _signed_in(self) -> web.Response:
        response = web.json_response({})
        response.set_cookie(
            self._cookie, self._pass, max_age=_COOKIE_AGE_S, httponly=True, samesite="Strict"
        )
        return response


def _is_own(origin: str, host: str) -> bool:
    try:
        return urlsplit(origin).netloc.lower() == host.lower()
    except ValueError:
        return False


def _same(given: str, secret: bytes) -> bool:
    return hmac.compare_digest(given.encode(errors="replace"), secret)
