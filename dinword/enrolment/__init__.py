"""From recordings of the vocabulary to takes of single words."""
