"""For repository services: lists, exports and queries."""
