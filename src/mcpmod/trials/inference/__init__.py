"""The paper's idea, which joins `weibull` and `dose`.

A batch of trials goes in; estimates, tests, doses and intervals come out. A real trial is a batch
of one, so the workflow measures the very code whose answers users read.
"""
