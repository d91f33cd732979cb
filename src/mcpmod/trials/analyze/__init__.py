"""`analyze`: from the subjects of one real trial to its text, its JSON, its plot and its report.

All that is printed is computed in `trials.inference`, so that `validation` measures the same code.
"""
