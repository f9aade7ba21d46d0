"""A voice for devices that have none in a sheet's language: eSpeak NG's, where it is installed beside the station."""

import io
import re
import shutil
import subprocess
from functools import cache, lru_cache

import soundfile
from starlette.requests import Request
from starlette.responses import JSONResponse, Response
from starlette.routing import Route

from dinword.core.errors import DinwordError

PROGRAM = "espeak-ng"
LONGEST_TEXT = 300  # characters; the rest is not said
WORDS_A_MINUTE = 180
PATIENCE_S = 5
# In version 1.51, Japanese has no kanji, and the others give no sound or leave a decimal sign out: 2.3 is said as 2 3.
_UNFIT = "ja af an be cv gn he ia ka kk kl ku ky la lb mi my py qu th tk uz"
_VOICES = {"zh": "cmn-latn-pinyin"}  # the plain one reads characters as English


def languages() -> list[str]:
    """By their codes, such as "de". A failure is not remembered: a machine that is starting may just be slow."""
    try:
        return _listed()
    except DinwordError:
        return []


@cache
def _listed() -> list[str]:
    table = _run("--voices").decode(errors="replace")
    return sorted(set(re.findall(r"(?:^ *\d+ +|\()([a-z]{2})[- ]", table, re.MULTILINE)) - set(_UNFIT.split()))


@lru_cache(64)
def spoken(text: str, language: str) -> bytes:
    """A WAV file."""
    if language not in languages():
        raise DinwordError(f"the station has no voice for '{language[:20]}'")
    voice = _VOICES.get(language, language)
    stream = _run("-v", voice, "-s", str(WORDS_A_MINUTE), "-b", "1", "-z", "--stdin", "--stdout", text=text)
    try:
        samples, rate = soundfile.read(io.BytesIO(stream), dtype="int16")
    except soundfile.SoundFileError:
        raise DinwordError(f"{PROGRAM} gave no sound for that") from None
    file = io.BytesIO()  # with its true size, which a stream's header lacks
    soundfile.write(file, samples, rate, format="WAV")
    return file.getvalue()


def _run(*options: str, text: str = "") -> bytes:
    if not (program := shutil.which(PROGRAM)):
        raise DinwordError(f"{PROGRAM} is not installed")
    try:
        given = text.encode(errors="replace")
        return subprocess.run([program, *options], input=given, capture_output=True, timeout=PATIENCE_S).stdout
    except (OSError, subprocess.TimeoutExpired) as error:
        raise DinwordError(f"{PROGRAM} failed: {error}") from None


def voices(_: Request) -> Response:
    return JSONResponse(languages())


def speech(request: Request) -> Response:
    text, language = (request.query_params.get(key, "") for key in ("text", "language"))
    return Response(spoken(text[:LONGEST_TEXT], language), media_type="audio/wav")


ROUTES = [Route("/voices", voices), Route("/speech", speech)]
