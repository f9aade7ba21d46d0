"""The front end: from samples to spectra, cepstra, envelopes, levels and endpoints."""
