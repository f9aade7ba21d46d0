"""Word errors, and Kaldi's files of them."""

from dinword.scoring.alignment import accuracy

__all__ = ["accuracy"]
