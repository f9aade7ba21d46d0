"""Templates combined with the noise of the recording itself. Arrays in, arrays out."""
