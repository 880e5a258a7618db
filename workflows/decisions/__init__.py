"""What people have decided in the store, and how it lasts when a package is read from its source again."""
