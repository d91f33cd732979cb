"""What one cell spells: a number, a dose, a time, a date or a status. No table is involved."""
