"""The target `validation`, which measures the code that `analyze` runs."""
