"""Finding the periods of speech."""
