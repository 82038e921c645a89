"""The model: the parameter table, the bundle, the rate law and the presets."""
