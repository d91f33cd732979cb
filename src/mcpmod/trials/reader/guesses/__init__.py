"""Every guess that the reader makes, as a small rule that looks at cells and changes nothing.

Each threshold is a named constant with its reason. tests/trials/reader/test_guesses.py has a case
on either side of it. A rule that cannot prove a reading leads to a refusal, and never to a table.
"""
