"""From the result of an analysis to text, JSON and a plot. Nothing is computed here."""
