"""Data dirs and folders of words."""
