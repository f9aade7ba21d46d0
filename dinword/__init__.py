"""Learns any words from one quiet take each, and recognises them in loud, changing noise.

    recogniser = dinword.enrol("words/")
    for word in recogniser.recognise("shift.wav"):
        print(word.word, word.start, word.confidence)

The names below are the public API. The modules inside the package may change from release to release.
"""

from dinword.errors import DinwordError
from dinword.listener import Listener
from dinword.recogniser import Recogniser, enrol, load
from dinword.speech import Word

__all__ = ["DinwordError", "Listener", "Recogniser", "Word", "enrol", "load"]
