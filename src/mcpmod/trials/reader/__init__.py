"""From a file or a DataFrame to one checked table of subjects. It knows no statistics.

1. `reading` turns a file into a DataFrame, with one of the `formats`.
2. `subjects` wraps a DataFrame in a `table`, which records the role of each column.
3. One of the `layouts` assigns those roles, and reads the cells with `values`. If the table has
   several readings and proves none, it raises an `Ambiguity` with the options for each.
4. `subjects` expands the layout's records to one per subject, and checks them.
"""
