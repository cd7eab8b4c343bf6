"""Serves noVNC to whoever knows a secret, and joins its WebSocket to the desktop's VNC socket.

It prints its port and the secret when it is ready. If it fails, its last line is a message for the user.
"""

import asyncio
import contextlib
import hmac
import os
import secrets
import socket
import ssl
import sys
from pathlib import Path
from typing import Optional

try:
    from aiohttp import WSMsgType, web
except ImportError:
    sys.exit("web needs a package that is not installed; on Debian, run: apt install python3-aiohttp")

# The secret is in the path. A cookie would also go to the other ports of the host, which other users may have.
HEADERS = {"Referrer-Policy": "no-referrer", "Content-Security-Policy": "frame-ancestors 'none'",
           "Cross-Origin-Resource-Policy": "same-origin", "X-Content-Type-Options": "nosniff"}
SETTINGS = "autoconnect=1&resize=remote&reconnect=1&reconnect_delay=1000"


class Site:
    def __init__(self, novnc: Path, desktop: str) -> None:
        self.secret = secrets.token_hex(16)
        self.desktop = desktop
        # A request only ever picks one of these.
        self.files = {str(Path(folder, name).relative_to(novnc)): Path(folder, name)
                      for folder, _, names in os.walk(novnc, followlinks=True) for name in names}
        self.files["page.js"] = Path(__file__).with_name("page.js")
        self.page = (novnc / "vnc.html").read_bytes().replace(
            b"</head>", b'<script type="module" src="page.js"></script></head>')

    async def answer(self, request: web.BaseRequest) -> web.StreamResponse:
        secret, _, name = request.raw_path.partition("?")[0][1:].partition("/")
        origin = f"{request.scheme}://{request.host}"
        if not (secret.isascii() and hmac.compare_digest(secret, self.secret)):
            return web.Response(status=403, text="Open the whole URL that glrelay web has printed.\n")
        if request.headers.get("Origin", origin) != origin:
            return web.Response(status=403, text="A page from another origin may not connect.\n")
        if name.endswith("websockify"):
            return await self.join(request)
        if not name:
            page = f"/{secret}/vnc.html?{SETTINGS}&path={secret}/websockify"
            return web.Response(status=302, headers={**HEADERS, "Location": page})
        if name == "vnc.html":
            return web.Response(body=self.page, content_type="text/html", headers=HEADERS)
        if name in self.files:
            return web.FileResponse(self.files[name], headers=HEADERS)
        return web.Response(status=404)

    async def join(self, request: web.BaseRequest) -> web.StreamResponse:
        # VNC compresses by itself.
        page = web.WebSocketResponse(protocols=["binary"], compress=False, max_msg_size=32 << 20)
        await page.prepare(request)
        reader, writer = await asyncio.open_unix_connection(self.desktop)

        async def show() -> None:
            with contextlib.suppress(ConnectionError):
                while data := await reader.read(1 << 20):
                    await page.send_bytes(data)
            await page.close()

        showing = asyncio.create_task(show())
        with contextlib.closing(writer), contextlib.suppress(ConnectionError):
            async for message in page:
                if message.type == WSMsgType.BINARY:
                    writer.write(message.data)
                    await writer.drain()
        showing.cancel()
        return page


def tls_context(key_and_certificates: str) -> ssl.SSLContext:
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(key_and_certificates)
    except ssl.SSLError as error:
        sys.exit(f"--page-cert and --page-key do not work together ({error.reason})")
    return context


def listen(host: str, port: int) -> socket.socket:
    try:
        family, *_, address = socket.getaddrinfo(host.strip("[]"), port, type=socket.SOCK_STREAM)[0]
        return socket.create_server(address, family=family)
    except OSError as error:
        reason = error.strerror if isinstance(error, socket.gaierror) else os.strerror(error.errno or 0)
        sys.exit(f"cannot listen on {host}:{port} ({reason}); give --listen another address")


async def serve(host: str, port: str, desktop: str, novnc: str, tls: Optional[str] = None) -> None:
    site, listener = Site(Path(novnc), desktop), listen(host, int(port))
    server = await asyncio.get_running_loop().create_server(
        web.Server(site.answer, access_log=None), sock=listener, ssl=tls_context(tls) if tls else None)
    print(listener.getsockname()[1], site.secret, flush=True)
    # What strangers send must not fill a disk with complaints.
    sys.stderr = open(os.devnull, "w")
    await server.serve_forever()


if __name__ == "__main__":
    asyncio.run(serve(*sys.argv[1:]))
