"""The state of the microphones, as a program reads it and as a person is told it."""

from dataclasses import dataclass
from typing import Literal

State = Literal["ok", "dead", "clipping", "absent"]


@dataclass(frozen=True)
class Microphones:
    """The throat is "absent" where there is no such channel."""

    air: State
    throat: State
