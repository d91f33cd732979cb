"""From the result of an analysis to text, JSON, a plot and a PDF. Nothing is estimated here."""
