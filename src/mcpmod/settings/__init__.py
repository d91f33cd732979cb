"""Reading and checking config.yaml and design files. Settings stay plain dictionaries."""
