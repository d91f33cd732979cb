"""The sample size and power of a trial, for the test that `analyze` will apply to it."""
