"""`adaptive` and the encoder, joined: each proposes words, and each judges the other's. Arrays in, arrays out."""
