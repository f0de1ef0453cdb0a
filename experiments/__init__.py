"""The accuracy figures of the docs: `make results` measures what is missing, and rewrites them."""
