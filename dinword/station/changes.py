"""Changing a worker or their words, whether a device asks for it or the supervisor."""

from dinword.line import workers
from dinword.line.folder import StationFolder
from dinword.station.requests import Forget, RemoveWord, RemoveWorker, RenameWord, RenameWorker

Change = RenameWorker | RemoveWorker | RenameWord | RemoveWord | Forget


def make(folder: StationFolder, change: Change) -> None:
    """No device may be hearing the worker, and nothing may be left to learn from them."""
    match change:
        case RenameWorker(worker, to):
            workers.rename_worker(folder, worker, to)
        case RemoveWorker(worker):
            workers.remove_worker(folder, worker)
        case RenameWord(worker, word, to):
            workers.rename_word(folder, worker, word, to)
        case RemoveWord(worker, word):
            workers.remove_word(folder, worker, word)
        case Forget(worker):
            folder.models.of(folder.takes.worker(worker)).forget()
