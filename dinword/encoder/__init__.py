"""Frames of speech as vectors that a raised voice, a room and noise change little. Arrays in, arrays out."""
