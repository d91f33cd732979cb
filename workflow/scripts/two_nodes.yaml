# For two_nodes.sh: just enough work for a batch on each node, with cells of both studies.
chunk_size: 50_000
studies:
  table1: null
  permutation: null
  paper: { n_per_dose: [5, 10, 25, 50, 100] }
regression: { sigma: [1] }
