"""A line's station on loopback, and browsers without a page: they trust its authority, and keep its cookie."""

import json
import socket
import ssl
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from http.client import HTTPSConnection
from types import SimpleNamespace

from websockets.sync.client import connect

from dinword.line.folder import StationFolder
from dinword.station.access import codes
from dinword.station.access.addresses import name_of
from dinword.station.access.certificates import Certificates
from dinword.station.access.logins import Logins
from dinword.station.server import line_server_of, listening_on
from dinword.station.switchboard import Switchboard

PASSWORD = "correct horse"


def trusting(authority):
    """`authority` is a certificate's DER, or its PEM as text."""
    context = ssl.create_default_context(cadata=authority)
    context.verify_flags |= ssl.VERIFY_X509_STRICT
    return context


class Client:
    def __init__(self, port, context, cookie=""):
        self.port, self.context, self.cookie = port, context, cookie

    def call(self, method, path, body=None, **headers):
        headers = {"cookie": self.cookie} | {name.replace("_", "-"): value for name, value in headers.items()}
        with closing(HTTPSConnection("127.0.0.1", self.port, timeout=60, context=self.context)) as connection:
            connection.request(method, path, json.dumps(body) if isinstance(body, dict) else body, headers)
            response = connection.getresponse()
            response.body = response.read()
        self.cookie = response.headers.get("set-cookie", self.cookie).partition(";")[0]
        return response

    def get(self, path, **headers):
        response = self.call("GET", path, **headers)
        assert response.status == 200, response.body
        return json.loads(response.body)

    def post(self, path, **fields):
        """The status."""
        return self.call("POST", path, fields).status

    def manage(self, kind, status=200, **fields):
        response = self.call("POST", "/manage", {"type": kind, **fields})
        assert response.status == status, response.body
        return json.loads(response.body) if status == 200 else response.body.decode()

    @contextmanager
    def socket(self, origin=None, path="/socket"):
        address = f"127.0.0.1:{self.port}"
        own, headers = socket.create_connection(("127.0.0.1", self.port)), {"cookie": self.cookie}
        options = {"origin": origin or f"https://{address}", "additional_headers": headers, "open_timeout": 60}
        with connect(f"wss://{address}{path}", sock=own, ssl=self.context, max_queue=None, **options) as raw:
            yield Socket(raw)


class Socket:
    def __init__(self, raw):
        self.raw, self._asked = raw, 0

    def ask(self, kind, **fields):
        return self.send(json.dumps({"type": kind, **fields}))

    def send(self, *messages):
        """The replies, by their type. They end at the answer to a further request, which does nothing."""
        self._asked += 1
        last, replies = f"{id(self)} {self._asked}", {}
        for message in messages:
            self.raw.send('{"type": "Echo", "clock": 1e9}')
            self.raw.send(message)
        self.raw.send(json.dumps({"type": "Prompting", "aloud": False, "id": last}))
        while (reply := json.loads(self.raw.recv(60))).get("id") != last:
            replies[reply["type"]] = reply
        return {kind: reply for kind, reply in replies.items() if kind != "heartbeat"}


class Line(SimpleNamespace):
    def stranger(self, cookie=""):
        return Client(self.port, trusting(self.certificates.served.authority.der), cookie)

    def set_up(self, password=PASSWORD):
        client = self.stranger()
        assert client.post("/pair", code=codes.supervisor_code(self.root), password=password) == 200
        return client

    def pair(self, name="Phone"):
        client = self.stranger()
        assert client.post("/pair", code=self.supervisor.manage("NewCode", name=name)["code"]) == 200
        client.id = self.logins.register.devices[-1].id
        return client


@contextmanager
def running_line(root, port=0, system="adaptive"):
    with closing(StationFolder(root, system)) as folder, closing(Switchboard(folder)) as switchboard:
        logins, certificates = Logins(root), Certificates(root, name_of("127.0.0.1"))
        certificates.context.num_tickets = 0  # websockets' client would read them in one thread as it writes in another
        server = line_server_of(switchboard, logins, certificates)
        with listening_on("127.0.0.1", port) as listening, ThreadPoolExecutor(1) as thread:
            parts = {"folder": folder, "switchboard": switchboard, "logins": logins, "certificates": certificates}
            line = Line(root=root, port=listening.getsockname()[1], **parts)
            running = thread.submit(server.run, [listening])
            try:
                yield line
            finally:
                server.should_exit = True
                running.result()
