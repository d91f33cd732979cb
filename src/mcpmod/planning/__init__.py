"""How many subjects a trial needs, for the conclusion that `analyze` will draw from it."""
