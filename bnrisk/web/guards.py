"""What every request must pass before it reaches a route."""

import hmac
import ipaddress
from dataclasses import dataclass

from starlette.datastructures import MutableHeaders
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import JSONResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

MOST_UPLOAD_BYTES = 200 * 2**20
_HEADERS = {
    # Plotly sets styles inline, and draws heat maps as data: images.
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data: blob:; frame-ancestors 'none'; form-action 'self'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def _address(name: str) -> ipaddress.IPv4Address | ipaddress.IPv6Address | None:
    try:
        return ipaddress.ip_address(name)
    except ValueError:
        return None


def is_loopback(name: str) -> bool:
    address = _address(name)
    return name == "localhost" or bool(address and address.is_loopback)


@dataclass(frozen=True)
class Access:
    """With a `token`, the server may also be reached by any IP address, and by these `names`."""

    token: str | None = None
    names: frozenset[str] = frozenset()
    most_bytes: int = MOST_UPLOAD_BYTES

    def knows(self, host: str) -> bool:
        # A foreign page can point its own name at this computer, but cannot be served from our bare address.
        return is_loopback(host) or bool(self.token and (host in self.names or _address(host)))

    def accepts(self, offered: str | None) -> bool:
        return hmac.compare_digest((offered or "").encode(), (self.token or "").encode())


def problem_response(status: int, cause: str) -> Response:
    return JSONResponse({"problems": [{"place": "", "cause": cause}]}, status)


class Guard:
    def __init__(self, app: ASGIApp, access: Access) -> None:
        self.app, self.access = app, access
        self._too_large = f"The upload is over the limit of {access.most_bytes / 2**20:.3g} MB."

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            return
        received = 0

        async def counted() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > self.access.most_bytes:
                raise HTTPException(413, self._too_large)
            return message

        async def with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(_HEADERS)
                headers.setdefault("Cache-Control", "no-store")
            await send(message)

        await (self._answer(Request(scope)) or self.app)(scope, counted, with_headers)

    def _answer(self, request: Request) -> Response | None:
        """The response, if the request is to go no further."""
        headers, host = request.headers, request.headers.get("host", "").lower()
        name = host[1:].partition("]")[0] if host.startswith("[") else host.partition(":")[0]
        if not self.access.knows(name):
            return problem_response(400, "This server does not answer to that host name.")
        if request.method not in ("GET", "HEAD") and (
            headers.get("sec-fetch-site", "none") not in ("same-origin", "none")
            or headers.get("origin", f"://{host}").lower().partition("://")[2] != host
        ):
            return problem_response(403, "Requests from other sites are refused.")
        if self.access.token:
            cookie = f"bnrisk_{(request.scope.get('server') or ('', 0))[1]}"
            if request.method == "GET" and self.access.accepts(request.query_params.get("token")):
                # This takes the token out of the address bar.
                response = RedirectResponse("/", 303)
                response.set_cookie(cookie, self.access.token, httponly=True, samesite="lax")
                return response
            bearer = headers.get("authorization", "").removeprefix("Bearer ")
            if not (self.access.accepts(bearer) or self.access.accepts(request.cookies.get(cookie))):
                return problem_response(
                    401, "Open /?token=TOKEN, or send the header Authorization: Bearer TOKEN."
                )
        length = headers.get("content-length", "")
        return (
            problem_response(413, self._too_large)
            if length.isdecimal() and int(length) > self.access.most_bytes
            else None
        )
