"""Sound and moving images. MediaInfo reads their tracks, and a format has a module for what it does not tell."""
