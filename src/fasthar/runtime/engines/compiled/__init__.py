"""The compiled engine's Python side: finding a model's numbers, and running the C code on them."""
