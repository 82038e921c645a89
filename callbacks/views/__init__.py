"""One module for each view. What only jobs need is imported inside them, so that web workers never load numba."""
