"""Results in words and pictures. The commands and the Python interface share them."""
