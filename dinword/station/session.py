"""The station as one device has it: requests and audio go in, and replies come out. It knows nothing of the web."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

from dinword.core.errors import DinwordError, log
from dinword.line import corpus, views
from dinword.line.folder import StationFolder
from dinword.line.intake import Offer
from dinword.line.views import Reply
from dinword.station import changes, requests
from dinword.station.capture import Capture
from dinword.station.device import OWN_MACHINE
from dinword.station.inspecting import OVERTAKEN, OpenRun
from dinword.station.recording import Recording
from dinword.station.roster import AtWorkElsewhere, Roster, Seat
from dinword.station.teaching import Chores

NO_RUN = {"sheet": "", "run": None, "part": "", "item": "", "verdict": ""}


class Station:
    """For one thread at a time."""

    def __init__(self, folder: StationFolder, seat: Seat | None = None, chores: Chores | None = None) -> None:
        self.folder, self._seat, self._chores = folder, seat or Roster().seat(OWN_MACHINE), chores or Chores()
        self._capture = Capture()
        self._worker = ""  # whom the overview is for
        self._last_run: OpenRun | None = None
        self._last_take: tuple[requests.Record, Recording] | None = None
        self._listening: Recording | OpenRun | None = None

    def handle(self, message: object) -> list[Reply]:
        """Audio, a request, or its JSON. It never raises: a failure ends what was under way, and the page is told."""
        try:
            if isinstance(message, bytes):
                return self._hear(message)
            return self._answer(requests.decoded(message) if isinstance(message, str) else message)
        except Exception as error:
            # An answer may have failed to reach the disk, so the run is read again from there before it goes on.
            self._last_run = None if self._listening is self._last_run else self._last_run
            self.stop()
            return [failure(error)]

    def stop(self) -> None:
        """Hear no more, and let other devices have the worker and the run. Asked again, it goes on where it was."""
        self._listening = None
        self._seat.show(doing="", microphone="")

    def close(self) -> None:
        self._listening = self._last_run = self._last_take = None

    def _hear(self, pcm: bytes) -> list[Reply]:
        samples = self._capture.push(pcm)
        return self._listening.hear(samples, self._capture.clipping) if self._listening and len(samples) else []

    def _answer(self, request: object) -> list[Reply]:
        now = self._listening
        match request:
            case requests.Microphone():
                self._capture = Capture(request.rate, request.throat)
                self._seat.show(microphone_name=request.name)
                if isinstance(now, OpenRun):
                    return now.lose_microphone() if request.lost else []
                self._seat.show(microphone="lost" if request.lost else "")
            case requests.Gap() if isinstance(now, OpenRun):
                return now.broken_off()
            case requests.Gap():
                self._listening = None
                return [views.cut_off(self._last_take[0].word)] if now and self._last_take else []
            case requests.KeepTake():
                return self._keep(request)
            case requests.Record():
                self._record(request)
            case requests.Inspect():
                return self._inspect(request)
            case requests.Action():
                return now.act(request) if isinstance(now, OpenRun) else [views.acted(request.id, OVERTAKEN)]
            case requests.Hold(on):
                return now.hold(on) if isinstance(now, OpenRun) else []
            case requests.Prompting(aloud):
                if isinstance(now, OpenRun):
                    now.prompting(aloud)
            case requests.ReadSheet() if not isinstance(request, requests.AddSheet):
                return [self._offer(request).view() | {"turn": request.turn}]
            case _:
                self._leave_run()
                self.folder.look_for_sheets()
                replies = self._manage(request)
                return [views.overview(self.folder, self._worker), *replies]
        return []

    def _leave_run(self) -> None:
        self.stop()
        self._seat.show(**NO_RUN)
        if self._last_run and self._last_run.leave():
            self._save(self._last_run.worker)

    def _save(self, worker: str) -> None:
        def save() -> list[Reply]:
            self.folder.models.save(worker)
            corpus.write_corpus(self.folder)
            return []

        self._chores.do(worker, save)

    def _manage(self, request: object) -> list[Reply]:
        folder = self.folder
        match request:
            case requests.Home(worker):
                self._choose(worker)
            case requests.KeepAudio(on):
                folder.settings.change(keep_audio=on)
            case requests.AskPart(on):
                folder.settings.change(ask_part=on)
            case requests.Language(name, language):
                folder.settings.set_language(folder.record.sheets.current(name).sheet, language)
            case requests.AddSheet():
                revision = self._offer(request).take(folder.takes.worker(self._worker))
                return [{"type": "added", "checklist": revision.sheet, "revision": revision.number}]
            case requests.Retire(name, retired):
                folder.record.sheets.retire(name, retired)
            case requests.Words(worker, checklist, typed):
                folder.models.of(known := self._choose(worker)).current()
                self._save(known)
                return [views.words(folder, worker, checklist, typed)]
            case requests.RemoveWord(worker) | requests.RenameWord(worker) | requests.Forget(worker):
                with self._changing(worker):
                    self._chores.do_after(worker, partial(changes.make, folder, request))
                return [{"type": "forgotten"}] if isinstance(request, requests.Forget) else []
        return []

    def _choose(self, name: str) -> str:
        self._worker, worker = name, self.folder.takes.worker(name)
        self._seat.show(worker=worker)
        return worker

    @contextmanager
    def _changing(self, name: str) -> Iterator[None]:
        """A worker's takes, which no other device may be using."""
        self._seat.take_worker(self.folder.takes.worker(name), doing="recording")
        yield
        self.stop()

    def _offer(self, request: requests.ReadSheet) -> Offer:
        return Offer(self.folder.record, request.name, request.file, request.data, request.choices)

    def _record(self, request: requests.Record) -> None:
        now = self._listening
        self._seat.take_worker(self.folder.takes.worker(request.worker), doing="recording", **NO_RUN)
        recording = now if isinstance(now, Recording) and now.is_for(request) else Recording(self.folder, request)
        self._listening, self._last_take = recording, (request, recording)
        self._capture.forget_clipping()
        recording.listen()

    def _keep(self, request: requests.KeepTake) -> list[Reply]:
        """Also after a lost link, which the request may have waited out."""
        if not self._last_take or not (recording := self._last_take[1]).is_for(request):
            return []
        if self._listening is recording:
            return recording.keep()
        with self._changing(request.worker):
            return recording.keep()

    def _inspect(self, request: requests.Inspect) -> list[Reply]:
        self._listening, run, worker = None, self._last_run, self.folder.takes.worker(request.worker)
        self._seat.take_worker(worker, doing="inspecting", run=None)
        self.folder.look_for_sheets()
        self.folder.models.of(worker).current()
        if not run or not run.goes_on(request):
            run = OpenRun(self.folder, request, self._seat, self._chores)
        self._listening = self._last_run = run
        return run.resume(request.run)


def failure(error: Exception) -> Reply:
    if not isinstance(error, DinwordError | OSError):
        log.error("a fault of the station's own", exc_info=error)
    return {"type": "error", "faults": views.faults_of(error), "elsewhere": isinstance(error, AtWorkElsewhere)}
