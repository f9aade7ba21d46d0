"""The station on the web: for its own machine's browser, or over HTTPS for the paired devices of a line."""

import errno
import mimetypes
import os
import socket
import sys
from contextlib import closing, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import uvicorn
from starlette.applications import Starlette
from starlette.responses import FileResponse
from starlette.routing import BaseRoute, Mount, Route, WebSocketRoute
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp
from starlette.websockets import WebSocket

from dinword.config.loading import defaults
from dinword.core.errors import DinwordError, log, warn
from dinword.line.folder import StationFolder
from dinword.sheets.checklist import LARGEST_WORKBOOK_BYTES
from dinword.station import memory, speech
from dinword.station.access import addresses, codes
from dinword.station.access.certificates import Certificates
from dinword.station.access.connections import BoundedHttp, LineServer
from dinword.station.access.gate import Gate
from dinword.station.access.logins import Logins
from dinword.station.access.pairing import Pairing
from dinword.station.access.sockets import Watch
from dinword.station.device import Device
from dinword.station.downloads import routes_of
from dinword.station.lock import alone_in
from dinword.station.mes import feed_of
from dinword.station.supervisor import Supervisor
from dinword.station.switchboard import CAPACITY, Switchboard
from dinword.station.web import PAGE, failure, guarded
from dinword.systems.registry import build_system

LOOPBACK = "127.0.0.1"
LARGEST_MESSAGE_BYTES = LARGEST_WORKBOOK_BYTES * 4 // 3 + (1 << 20)  # a sheet in base 64, and the choices for it
REFRESH_S = 60  # of the certificate

# Python would ask Windows' registry, where any program may have called .js plain text.
_MEDIA_TYPES = {
    ".html": "text/html",
    ".js": "text/javascript",
    ".css": "text/css",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".webmanifest": "application/manifest+json",
}


class Network(NamedTuple):
    host: str
    certificate: tuple[Path, Path] | None = None  # the plant's, and its key
    devices: int | None = None


def serve(
    directory: Path,
    port: int,
    system: str | None,
    encoder: str | None,
    certainty: float,
    network: Network | None = None,
) -> None:
    if system and build_system(system, defaults()).needs_noise:
        raise DinwordError(f"'{system}' learns from recordings of the noise, which a station does not make")
    memory.share_one_heap()
    with (
        listening_on(network.host if network else LOOPBACK, port) as listening,
        suppress(KeyboardInterrupt),
        alone_in(directory),
        closing(StationFolder(directory.absolute(), system, encoder, certainty)) as folder,
        closing(Switchboard(folder, (network and network.devices) or CAPACITY)) as switchboard,
    ):
        port = listening.getsockname()[1]
        if network:
            certificates = Certificates(folder.root, addresses.name_of(network.host), network.certificate)
            server = line_server_of(switchboard, logins := Logins(folder.root), certificates)
            code = "" if logins.register.password else codes.supervisor_code(folder.root)
            print(addresses.url_of(certificates.address, port), flush=True)
            _advise(certificates, code, directory)
        else:
            server = server_of(switchboard)
            print(f"http://{LOOPBACK}:{port}/", flush=True)
            log.info("Open that address in a browser on this machine. Ctrl-C stops the station.")
        server.run([listening])


def server_of(switchboard: Switchboard) -> uvicorn.Server:
    """With no login, for loopback."""
    app = _app_of(switchboard.folder, [WebSocketRoute("/socket", switchboard.connect)])
    return uvicorn.Server(_config_of(guarded(app, "http", lambda host: host in (LOOPBACK, "localhost", "[::1]"))))


def line_server_of(switchboard: Switchboard, logins: Logins, certificates: Certificates) -> uvicorn.Server:
    async def refresh() -> None:
        certificates.refresh()

    pairing = Pairing(logins, certificates)
    gate = Gate(line_app_of(switchboard, logins, certificates, pairing), logins, pairing)
    app = guarded(gate, "https", lambda host: certificates.is_own(addresses.name_of(host)))
    config = _config_of(app, http=BoundedHttp, callback_notify=refresh, timeout_notify=REFRESH_S, server_header=False)
    config.load()
    config.ssl = certificates.context
    return LineServer(config)


def line_app_of(switchboard: Switchboard, logins: Logins, certificates: Certificates, pairing: Pairing) -> Starlette:
    """The routes behind the gate."""
    folder = switchboard.folder
    watch_of = cache(lambda device: Watch(device, logins, folder.takes))

    async def connect(page: WebSocket) -> None:
        watch = watch_of(page.user.id)
        paced = WebSocket(page.scope, watch.paced(page.receive), page.send)
        await switchboard.connect(paced, Device(page.user.id, page.user.name, watch.check))

    routes = [
        WebSocketRoute("/socket", connect),
        Route("/supervisor", lambda _: FileResponse(PAGE / "supervisor.html")),
        feed_of(folder.record),
        *pairing.routes,
        *Supervisor(switchboard, logins, certificates).routes,
    ]
    return _app_of(folder, routes)


def _app_of(folder: StationFolder, routes: list[BaseRoute]) -> Starlette:
    for ending, kind in _MEDIA_TYPES.items():
        mimetypes.add_type(kind, ending)
    routes = [*routes, *routes_of(folder), *speech.ROUTES, Mount("/", StaticFiles(directory=PAGE, html=True))]
    return Starlette(routes=routes, exception_handlers={DinwordError: failure})


def _config_of(app: ASGIApp, **more: Any) -> uvicorn.Config:
    return uvicorn.Config(
        app,
        log_level="warning",
        lifespan="off",
        proxy_headers=False,
        ws_max_size=LARGEST_MESSAGE_BYTES,
        ws_per_message_deflate=False,
        ws_ping_interval=None,  # its answer would wait behind the audio; the heartbeat stands in for it
        timeout_graceful_shutdown=2,
        **more,
    )


def listening_on(host: str, port: int) -> socket.socket:
    name = addresses.name_of(host)
    if not addresses.is_valid(name):
        raise DinwordError(f"--host '{host}': neither an address nor a machine's name; give it alone, with no port")
    try:
        listening = socket.create_server((str(name), port), family=addresses.family_of(name))
    except OSError as error:
        if error.errno in (errno.EADDRINUSE, errno.EACCES):
            cause = "in use, or not allowed" if sys.platform == "win32" else os.strerror(error.errno)
            raise DinwordError(f"port {port}: {cause}; choose another with --port") from None
        raise DinwordError(f"--host {host}: not an address or name of this machine; 0.0.0.0 stands for all") from None
    if isinstance(name, str) and name != "localhost" and listening.getsockname()[0].startswith("127."):
        warn("loopback", f"on this machine {name} stands for loopback, so no other device can reach the station")
    # Its connections inherit this. Without it, the second of two small replies waits for the first to be acknowledged.
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listening


def _advise(certificates: Certificates, code: str, directory: Path) -> None:
    log.info("Open that address on each device. Ctrl-C stops the station.")
    if authority := certificates.served.authority:
        log.info("Each must trust '%s'. Its SHA-256 is %s", authority.title, authority.fingerprints["SHA-256"])
    if code:
        log.info("The supervisor's code is %s. %s", code, codes.ADVICE)
        log.info("For a new code: dinword supervisor %s", directory)
