"""From the result of an analysis to text, a plot and a PDF. Nothing is estimated here."""
