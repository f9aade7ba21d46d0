"""The steps from files to words, and the checks before them."""
