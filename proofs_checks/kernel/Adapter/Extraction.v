(* The definitions of Model/ that the adapter runs, as OCaml. Only booleans, pairs, options and lists become OCaml's own
   types: numbers stay Coq's, and no function is replaced. *)
From Coq Require Extraction ExtrOcamlBasic.
From GraphGKP Require Model.Pauli Model.Code Model.Branch Model.Reliability.
From GraphGKP Require Model.Policy Model.Greedy Model.Trellis Model.Coordinates Model.Decoding.

Extraction Blacklist List String Bool Seq.
Separate Extraction
  Pauli.add Pauli.pairing Pauli.product_phase Pauli.sum_of
  Code.K Code.logical_x Code.logical_z Code.graph_of_edges Code.graph_code Code.valid Code.in_normalizer Code.sign Code.sector_of Code.linear_section
  Branch.measured Branch.signed_bit Branch.parity_action Branch.branch_coset Branch.transport_of Branch.pair_count
  Branch.representatives Branch.distance Elimination.eliminate
  Reliability.accessibility_counts Reliability.reliability Reliability.is_accessible
  Policy.performed Policy.surviving Policy.lightest Policy.richest Greedy.greedy
  Trellis.trellis_counts Trellis.trellis_reliability Trellis.trellis_lightest Trellis.trellis_distance
  Coordinates.single_mode Coordinates.has_logicals Coordinates.orient Coordinates.alone Coordinates.side_by_side
  Coordinates.lattice_phase Coordinates.carry Coordinates.stabilizer_phase
  Decoding.probes Decoding.pairings Decoding.block_table Sectors.lookup.
