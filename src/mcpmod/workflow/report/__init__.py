"""Figures, tables, the audit and the manuscript. They read tidy tables and provenance only."""
