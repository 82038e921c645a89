"""A lab's speeds, lifetimes and rates in; the ageing tubulin that matches them, and its predictions, out."""
