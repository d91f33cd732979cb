"""From the user's words to typed, frozen objects: a `Config`, a `Study` and a `Design`.

Only this package reads a setting by its key.
"""
