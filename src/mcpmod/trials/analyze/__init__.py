"""The analysis of one real trial.

Data flow one way: subjects (`trials.reader`) → checked trial (`data`) → result (`fitting`) → text,
plot or report (`present`). `analysis` joins the steps, and gives the result as JSON.
"""
