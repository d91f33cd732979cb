"""The design of a trial, as `analyze`, `plan` and `validation` read it."""
