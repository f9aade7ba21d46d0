"""Settings: reading YAML, and turning it into checked dataclasses."""
