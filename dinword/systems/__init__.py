"""The recognisers: one file each, behind `base.System`, found by `registry`."""
