"""The analysis of one real trial.

Data flows one way: file → table → subjects (`intake`) → checked trial (`data`) → result
(`fitting`) → text, JSON or plot (`present`). `analysis` joins the steps.
"""
