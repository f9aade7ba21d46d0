"""Dynamic programming over precomputed costs."""
