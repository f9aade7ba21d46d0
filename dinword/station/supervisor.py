"""What the supervisor's page reads, and the changes that it may make."""

import asyncio
import io
from dataclasses import asdict
from typing import Annotated

import msgspec
import segno
from msgspec import Meta
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from dinword.core.errors import DinwordError
from dinword.line import troubles, views
from dinword.line.export.table import rows_of
from dinword.line.names import file_name, name_key, tidy
from dinword.line.record.record import EVERYTHING
from dinword.line.record.search import Inspected
from dinword.line.views import Reply
from dinword.station.access import addresses, codes
from dinword.station.access.certificates import Certificates
from dinword.station.access.logins import Logins, new_password
from dinword.station.access.pairing import Typed
from dinword.station.access.register import Device, Holder
from dinword.station.device import DeviceState
from dinword.station.switchboard import Switchboard
from dinword.station.web import Refusal, body_of, json_of

FAILED_SHOWN = 10

Name = Annotated[str, Meta(pattern=r"\S", max_length=200)]


class _Change(msgspec.Struct, tag=True, forbid_unknown_fields=True):
    pass


class NewCode(_Change):
    name: Name  # of the device that will use it


class CancelCode(_Change):
    pass


class NewToken(_Change):
    name: Name


class RenameDevice(_Change):
    id: Typed
    to: Name


class Revoke(_Change):
    id: Typed  # a device's, or a token's


class SetPin(_Change):
    worker: Name
    pin: Typed  # empty for none


class AddWorker(_Change):
    worker: Name


class RenameWorker(_Change):
    worker: Name
    to: Name


class RemoveWorker(_Change):
    worker: Name


class RenameWord(_Change):
    worker: Name
    word: Name
    to: Name


class RemoveWord(_Change):
    worker: Name
    word: Name


class SetPassword(_Change):
    old: Typed
    new: Typed


Change = (
    NewCode | CancelCode | NewToken | RenameDevice | Revoke | SetPassword
    | SetPin | AddWorker | RenameWorker | RemoveWorker | RenameWord | RemoveWord
)  # fmt: skip


class Supervisor:
    def __init__(self, switchboard: Switchboard, logins: Logins, certificates: Certificates) -> None:
        self._switchboard, self._folder = switchboard, switchboard.folder
        self._logins, self._register, self._certificates = logins, logins.register, certificates
        self._shown: dict[str, str] = {}  # by device, the code that it shows, so that no address need hold one
        self._one_at_a_time = asyncio.Lock()  # of the changes to workers

    @property
    def routes(self) -> list[Route]:
        return [
            Route("/line", self.line),
            Route("/workers", self.workers),
            Route("/code.svg", self.picture),
            Route("/manage", self.manage, methods=["POST"]),
        ]

    async def line(self, request: Request) -> Response:
        failed = await asyncio.to_thread(lambda: [*map(_failure, self._folder.record.last_failed(FAILED_SHOWN))])
        states, served, code = self._switchboard.states(), self._certificates.served, self._code(request.user)
        authority = served.authority and {"title": served.authority.title, **served.authority.fingerprints}
        view = {
            "name": self._folder.root.name,
            "address": self._address(request),
            "own": request.user.id,
            "capacity": self._switchboard.capacity,
            "devices": [
                asdict(states.get(d.id) or DeviceState(d.id, d.name)) | _named(d) for d in self._register.devices
            ],
            "failed": failed,
            "code": code,
            "codeMinutes": codes.LIFE_S // 60,
            "tokens": [*map(_named, self._register.tokens)],
            "authority": authority,
            "validUntil": served.certificate.not_valid_after_utc.date().isoformat(),
            "problems": self._certificates.problems,
        }
        return json_of(view)

    def workers(self, _: Request) -> Response:
        def view(each: troubles.Troubles) -> Reply:
            words = [word._asdict() | {"again": word.is_worth_recording} for word in each.words]
            return each._asdict() | {"words": words, "pin": bool(self._register.pin(each.worker))}

        return json_of({"days": troubles.DAYS, "workers": [*map(view, troubles.troubles(self._folder))]})

    async def picture(self, request: Request) -> Response:
        """The code stands in the fragment, which a browser sends to nobody."""
        drawn, link = io.BytesIO(), f"{self._address(request)}pair#{self._code(request.user)}"
        segno.make_qr(link, error="m").save(drawn, kind="svg", light="#fff", omitsize=True)
        return Response(drawn.getvalue(), media_type="image/svg+xml")

    async def manage(self, request: Request) -> Response:
        change = await body_of(request, Change)
        try:
            return json_of(await self._make(change, request.user))
        except Refusal:
            raise
        except (DinwordError, OSError) as error:
            raise Refusal("\n".join(views.faults_of(error)), 409) from None

    async def _make(self, change: Change, by: Device) -> Reply:
        match change:
            case NewCode() | CancelCode():
                self._logins.codes.cancel(self._shown.pop(by.id, ""))
                if isinstance(change, NewCode):
                    self._shown[by.id] = self._logins.codes.make(change.name)
                return {"code": self._code(by)}
            case NewToken(name):
                return {"token": self._register.add_token(name)[1]}
            case RenameDevice(device, to):
                self._register.rename(device, to)
            case Revoke(holder):
                self._logins.codes.cancel(self._shown.pop(holder, ""))
                try:
                    self._register.revoke(holder)
                finally:
                    await self._switchboard.forget(holder)
            case SetPassword(old, new):
                stretched = await new_password(new)
                await self._logins.log_in(by, old)
                self._logins.set_password(by, stretched)
            case AddWorker(name):
                async with self._one_at_a_time:
                    self._register.set_pin(self._free(name), "")  # one that a failure has left behind
                    (self._folder.takes.words / file_name(name)).mkdir(parents=True)
                self._switchboard.relist()
            case _:
                async with self._one_at_a_time:
                    await self._change_worker(self._known(change.worker), change)
        return {}

    async def _change_worker(self, worker: str, change: Change) -> None:
        match change:
            case SetPin(_, pin):
                await self._logins.set_pin(worker, pin)
            case RenameWorker(_, to) if name_key(to) == name_key(worker):
                await self._switchboard.rename_worker(worker, to)
            case RenameWorker(_, to):  # both names have the PIN meanwhile, so that the voice is never without it
                self._register.set_pin(self._free(to), self._register.pin(worker))
                await self._switchboard.rename_worker(worker, to)
                self._register.set_pin(worker, "")
            case RemoveWorker():
                await self._switchboard.remove_worker(worker)
                self._register.set_pin(worker, "")
            case RenameWord(_, word, to):
                await self._switchboard.rename_word(worker, word, to)
            case RemoveWord(_, word):
                await self._switchboard.remove_word(worker, word)

    def _known(self, name: str) -> str:
        if not self._folder.takes.has(name):
            raise DinwordError(f"there is no worker '{name}'")
        return self._folder.takes.worker(name)

    def _free(self, name: str) -> str:
        file_name(name)
        if self._folder.takes.has(name):
            raise DinwordError(f"there is a worker '{tidy(name)}' already")
        return name

    def _code(self, device: Device) -> str:
        code = self._shown.get(device.id, "")
        return code if self._logins.codes.is_open(code) else ""

    def _address(self, request: Request) -> str:
        """The supervisor may have come by one that no other device can reach."""
        return addresses.url_of(self._certificates.address, request.scope["server"][1])


def _named(holder: Holder) -> Reply:
    return {"id": holder.id, "name": holder.name, "since": holder.since}


def _failure(run: Inspected) -> Reply:
    failing = [row for row in rows_of(run, EVERYTHING).values() if row.verdict == "fail"]
    readings = [
        {"item": row.item, "answer": f"{row.answer} {row.unit}".strip(), "defect": row.defect} for row in failing
    ]
    return views.summary_view(run.summary) | {"readings": readings}
