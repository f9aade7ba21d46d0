"""Recipes, experiments and benchmarks. Run each from the checkout as `python -m local.NAME`."""
