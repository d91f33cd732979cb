"""The ways in which laboratories lay a trial out.

Each layout has a function that gives the `Records` of a table, or None if it is laid out otherwise.
"""
