"""Survival regression with small-sample corrections. It knows nothing of doses."""
