"""The simulation studies: cells, random streams, generators, loops and summaries."""
