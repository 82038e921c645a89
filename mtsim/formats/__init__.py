"""Results to and from JSON and CSV. The format is described in docs/formats.md."""
