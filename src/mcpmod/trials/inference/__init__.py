"""The statistics of one trial as it was run: its fits, tests, confidence intervals and diagnostics.

`analyze` prints nothing that is not computed here, so `validation` and `plan` measure the very
code whose answers users read.
"""
