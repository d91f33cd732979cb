"""The analysis of one real trial, from a file or a DataFrame to text, JSON and a plot."""
