"""The sentences and tables that the text, the plot and the PDF share."""
