"""The regression study of the paper's supplement."""
