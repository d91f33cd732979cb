"""From the result of an analysis to text, JSON, a plot and a PDF. Nothing is estimated here.

The sentences and tables are written once, in `content`, and the other modules lay them out.
"""
