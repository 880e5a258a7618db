"""What the public may have of a package's images and text. What is not understood never gives them more."""
