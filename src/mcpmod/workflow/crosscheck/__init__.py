"""The workflow's trials, analysed by the fast code and again by `reference.paper`."""
