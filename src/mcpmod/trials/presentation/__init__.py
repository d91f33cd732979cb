"""What the output of a plan and of a trial share. It knows neither, and estimates nothing."""
