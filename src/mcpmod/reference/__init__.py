"""The paper in plain NumPy and SciPy. `paper` is all of it, and imports nothing of mcpmod."""
