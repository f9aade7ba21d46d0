"""Warnings about an enrolment that will work badly."""

from dinword.enrolment.takes import Enrolment


def review(enrolment: Enrolment) -> None:
    """Warn of a take that is unlike its word's others, and of two words that are likely to be confused."""
