"""The plot of a real trial. Importing its modules loads Matplotlib, which is slow."""
