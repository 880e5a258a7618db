"""Finding words in the packages' text, and keeping its index up to date."""
