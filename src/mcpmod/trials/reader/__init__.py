"""From a file or a DataFrame to one checked table of subjects. It knows no statistics.

1. `reading` turns a file into a `raw` table of `column`s, with one of the `formats`.
2. `subjects` wraps that in a `table`, which records the role of each column.
3. One of the `layouts` finds those roles, and converts the cells with `values`. Whatever it has to
   guess is a rule in `guesses`. If the table proves no reading, it raises a `refusal` with the
   options for each.
4. `subjects` expands the layout's records to one per subject, and checks them.

docs/development.md says how to add a layout or a guess.
"""
