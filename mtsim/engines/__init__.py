"""Engines turn a bundle, a force and a seed into ever better estimates of the velocity. None knows the theory."""
