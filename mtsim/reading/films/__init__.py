"""Tables of what was measured on films: tracks, and the lifetimes and speeds of growths."""
