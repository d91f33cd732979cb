"""Dose-finding studies: the main study of the paper, and any like it."""
