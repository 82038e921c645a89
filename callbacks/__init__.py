"""The web layer, and the only one that imports Dash."""
