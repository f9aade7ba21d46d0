"""Learns any words from one quiet take each, and recognises them in loud, changing noise."""
