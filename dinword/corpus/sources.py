"""Where a recording's audio comes from."""

from dataclasses import dataclass
from pathlib import Path

from dinword.core.arrays import Floats


@dataclass(frozen=True)
class Command:
    """Shell code that writes audio to its standard output."""

    code: str

    def __str__(self) -> str:
        return f"{self.code} |"


@dataclass(frozen=True)
class Archived:
    """A WAV file that lies inside a Kaldi archive."""

    path: Path
    offset: int

    def __str__(self) -> str:
        return f"{self.path}:{self.offset}"


@dataclass(frozen=True, eq=False)
class Samples:
    """Audio that a program holds in memory."""

    values: Floats  # (sample, channel)
    rate: int
    name: str

    def __str__(self) -> str:
        return self.name


Source = Path | Archived | Command | Samples
