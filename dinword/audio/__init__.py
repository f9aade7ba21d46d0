"""From files and streams to signals."""
