"""From a file to a table, and from a table to one record per subject."""
