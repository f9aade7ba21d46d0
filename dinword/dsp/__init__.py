"""The front end that the methods share: frames, spectra, cepstra, envelopes and levels."""
