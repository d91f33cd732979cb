# For two_nodes.sh: just enough work for a batch on each node, with whole and with split cells.
chunk_size: 100_000
studies:
  table1: null
  attribution: null
  permutation: null
  paper: { replicates: 200_000, n_per_dose: [5, 10, 15, 25, 50, 100] }
regression: { sigma: [1] }
