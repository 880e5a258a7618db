"""A folder as one of KB's books or newspaper issues."""
