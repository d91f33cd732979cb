"""The ways in which laboratories lay a trial out.

`wide` rewrites a table with a column per group or inspection. `counts` or else `rows` then gives
its `Records`; the other modules are their parts. `tidy` is the layout that we write.
"""
