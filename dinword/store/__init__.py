"""The HDF5 files that dinword writes."""
