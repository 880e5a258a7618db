"""One file in, plain facts out. Nothing here knows a profile."""
