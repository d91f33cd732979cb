"""The analysis of one real trial.

Data flow one way: subjects (`trials.reader`) → checked trial (`data`) → result (`fitting`) → text,
plot or report (`present`) and JSON (`plain`). `entry` joins the steps. The prose is in templates/.
"""
