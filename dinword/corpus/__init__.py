"""Data dirs, folders of words and audio files."""
