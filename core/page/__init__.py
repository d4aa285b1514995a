"""What pages are drawn with: markup that escapes all text, plots, and signals thinned to fit them."""
