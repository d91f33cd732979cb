"""From cells to numbers, doses, times, statuses and labels. What is ambiguous is never guessed."""
