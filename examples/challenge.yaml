# The design of the challenge study in docs/guide.md.
dose_unit: mg/kg
time_unit: days
at: 21 # the day on which survival is compared
