"""From the words of a config to typed, frozen objects: a `Config` and its studies."""
