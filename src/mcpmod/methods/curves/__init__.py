"""Dose-response curves: the shapes, and the candidates that users make of them.

The kernels compile these formulas, so this package lies below them and imports no other method.
"""
