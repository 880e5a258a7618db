"""For vocabulary maintainers: schemes, terms and local shapes."""
