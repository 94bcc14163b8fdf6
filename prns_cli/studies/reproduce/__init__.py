"""A paper's tables and figures, recomputed, as one page."""
