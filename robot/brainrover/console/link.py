"""The link that opens the console and signs in."""

import io
import socket
from urllib.parse import quote

import segno


def console_link(host: str, port: int, token: str) -> str:
    """The token follows a `#`, so that the browser keeps it out of requests and their logs."""
    if host in ("", "0.0.0.0", "::"):
        host = f"{socket.gethostname().partition('.')[0]}.local"
    elif ":" in host:
        host = f"[{host}]"
    return f"http://{host}:{port}/#token={quote(token, safe='')}"


def qr_code(link: str) -> str:
    text = io.StringIO()
    segno.make(link).terminal(text, compact=True, border=2)
    return text.getvalue()


def wifi_code(ssid: str, password: str) -> str:
    """A phone's camera offers to join the network."""
    from segno.helpers import make_wifi_data

    return qr_code(make_wifi_data(ssid, password, "WPA"))
