"""Dose-response curves: the shapes, and the candidates that users make of them."""
