"""The fair queue and the cache of points that a server's users share. It knows neither Dash nor Flask."""
