"""From a file to a table, and from a table to one record per subject.

`reading` makes a table of a file with one of the `formats`. `subjects` finds the table's layout
among the `layouts`, and these read its cells with `values`.
"""
