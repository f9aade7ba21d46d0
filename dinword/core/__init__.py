"""The records that every part shares, errors and limits."""
