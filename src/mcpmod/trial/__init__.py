"""The analysis of one real trial.

Data flow one way: subjects (`mcpmod.reader`) → checked trial (`data`) → result (`fitting`) → text,
JSON, plot or report (`present`). `analysis` joins the steps.
"""
