"""A user's Python function as a strategy. Only the workflow's config can name one."""
