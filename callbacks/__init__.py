"""The page, and the only place that imports Dash."""
