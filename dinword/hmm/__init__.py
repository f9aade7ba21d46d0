"""The one HMM core: graphs, the trellis, emissions and training. Arrays in, arrays out."""
