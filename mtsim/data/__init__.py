"""Data in and out: exports, and a lab's own measurements."""
