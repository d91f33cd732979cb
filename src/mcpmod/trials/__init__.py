"""The tools for one's own trial: `read`, `analyze` and `plan`, and their validation.

The paper's workflow does not need this package, and never imports it.
"""
