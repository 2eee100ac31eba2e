(* Each op reads its fields, calls the model, and names the results (PROTOCOL-5 to PROTOCOL-9, PROTOCOL-15). *)
open Json
open Wire

let longest_word = 20_000
let longest_carry = 400
let largest_listed = 20
let largest_transport = 18
let most_outputs = 16

(* The theorems hold for valid codes. *)
let on_code answer given =
  let code = Graph_field.code (required "graph" given) in
  assert (Code.valid code);
  answer code given

let size (c : Code.code) = of_nat c.blocks
let label c key given = word (size c) (required key given)
let signed c u = (Code.sign c u, u)
let none_free _ = false
let is_several c = Task_field.qubits c > 1

let on_task answer = on_code (fun c given -> let c, t = Task_field.one_part c (Task_field.read c given) in answer c t given)

let listed c =
  if size c > largest_listed then unsupported (Printf.sprintf "this op on more than %d blocks" largest_listed)

let searched c t =
  if t = Reliability.Transport && size c > largest_transport then
    unsupported (Printf.sprintf "a count of transports on more than %d blocks" largest_transport);
  t

(* Representatives and pairs are listed where there are few. Otherwise the answer comes from a trellis. *)
let is_listed c t = size c <= if t = Reliability.Transport then largest_transport else largest_listed

let counted c t by_listing on_trellis =
  match t with
  | Reliability.Measure a when not (is_listed c t) -> Sweep.run ~budget:Sweep.most_sets c (fun e -> on_trellis e a)
  | _ -> by_listing (searched c t)

let normal c u =
  if not (Code.in_normalizer c u) then refuse "not_in_normalizer" "%s anticommutes with a check." (spelled u);
  u

let two_words limit given =
  let blocks = String.length (text (required "left" given)) in
  at_most limit "The length of a word" blocks;
  (word blocks (required "left" given), word blocks (required "right" given))

let pauli_product given =
  let u, v = two_words longest_word given in
  [ ("pairing", of_bit (Pauli.pairing u v)); ("word", of_word (Pauli.add u v));
    ("phase", of_integer (Pauli.product_phase u v)) ]

let graph_code (c : Code.code) _ =
  let distance =
    if size c + Task_field.qubits c <= largest_listed + 1 then Branch.distance c
    else if is_several c then unsupported "the distance of a large code of several qubits"
    else Sweep.run c (fun e -> Trellis.trellis_distance e c) in
  let pairs = of_list (fun (x, z) -> of_list of_signed [ x; z ]) c.logicals in
  [ ("blocks", of_int (size c)); ("distance", of_int (of_nat distance)); ("checks", of_list of_signed c.checks);
    ("logical_x", of_signed (Code.logical_x c)); ("logical_z", of_signed (Code.logical_z c)) ]
  @ if is_several c then [ ("logicals", pairs) ] else []

let signed_operator c given =
  let u = normal c (label c "word" given) in
  [ ("class", of_word (Code.label_of c u)); ("sign", of_bit (Code.sign c u)) ]

let sector_of c given =
  if optional "section" given = None && (is_several c || not (Graph_field.is_rooted (required "graph" given))) then
    unsupported "a list of stabilizers, or several qubits, without a section";
  let section = Graph_field.section c (optional "section" given) in
  let syndrome, logical = Code.sector_of c section (label c "error" given) in
  [ ("pure_error", of_word (section syndrome)); ("class", of_word logical); ("syndrome", of_list of_bit syndrome) ]

let lattice_phase given =
  let basis, _ = Lattice_field.basis given in
  [ ("phase", of_bit (Coordinates.lattice_phase basis (coordinates (of_nat basis.rank) (required "point" given)))) ]

let carry given =
  let u, v = two_words longest_carry given in
  let blocks = Lattice_field.product_code (List.length u) (optional "lattice" given) in
  let point = Coordinates.carry blocks u v in
  [ ("carry", List (List.init (of_nat blocks.product_basis.rank) (fun j -> of_integer (point (to_nat j))))) ]

let stabilizer_phase c given =
  let blocks = Lattice_field.product_code (size c) (optional "lattice" given) in
  let point = coordinates (of_nat blocks.product_basis.rank) (required "point" given) and s = label c "word" given in
  if not (Code.in_normalizer c s && not (List.exists Pauli.occupied (Code.label_of c s))) then
    refuse "not_a_stabilizer" "%s is not a stabilizer." (spelled s);
  [ ("phase", of_bit (Coordinates.stabilizer_phase blocks c point s)) ]

let accessibility c t _ =
  let counts = counted c t (Reliability.accessibility_counts c) (fun e -> Trellis.trellis_counts e c) in
  [ ("counts", of_list of_integer counts) ]

let rationals combine = { Sectors.w_zero = Q.zero; w_one = Q.one; w_add = combine; w_mul = Q.mul }

let probability value =
  let chance = rational value in
  if Q.(lt chance zero || gt chance one) then refuse "invalid_value" "A probability lies between 0 and 1.";
  chance

let under_masks c t masks =
  let mask digits =
    if String.length digits <> size c || not (String.for_all (String.contains "01") digits) then
      refuse "invalid_value" "A mask here has %d digits, each 0 or 1." (size c);
    List.init (size c) (fun k -> digits.[k] = '1') in
  let chances = List.rev_map (fun (digits, chance) -> (mask digits, probability chance)) masks in
  let total = List.fold_left (fun sum (_, chance) -> Q.add sum chance) Q.zero in
  if Q.(gt (abs (total chances - one)) (of_string "1e-9")) then refuse "invalid_value" "The masks' total is not 1.";
  total (List.filter (fun (available, _) -> Reliability.is_accessible c t available) chances)

(* Over a common denominator for each block, the sums are of integers. *)
let under_erasures c t erasures =
  let erased = indexed Q.zero erasures in
  let share i available = if available then Z.sub (Q.den (erased i)) (Q.num (erased i)) else Q.num (erased i) in
  let integers = { Sectors.w_zero = Z.zero; w_one = Z.one; w_add = Z.add; w_mul = Z.mul } in
  let by_listing t = Reliability.reliability integers c t share in
  let total = counted c t by_listing (fun e a -> Trellis.trellis_reliability integers e c a share) in
  Q.make total (List.fold_left (fun d e -> Z.mul d (Q.den e)) Z.one erasures)

let reliability c t given =
  let t = searched c t in
  let total =
    match (optional "masks" given, optional "erasures" given) with
    | Some (Object masks), None -> under_masks c t masks
    | None, Some (List _ as each) -> under_erasures c t (sized (size c) "erasures" (list probability each))
    | None, Some one -> under_erasures c t (List.init (size c) (fun _ -> probability one))
    | None, None -> refuse "missing_field" "erasures or masks is needed."
    | Some _, _ -> unsupported "masks that are not an object, or that stand beside erasures" in
  [ ("probability", of_rational total) ]

let teleportation_pairs c _ =
  if is_several c then unsupported "pairs on several qubits";
  ignore (searched c Reliability.Transport);
  [ ("counts", List (List.init (size c) (fun output -> of_integer (Branch.pair_count c (to_nat output))))) ]

let rec subsets count = function
  | _ when count = 0 -> [ [] ]
  | [] -> []
  | first :: rest -> List.map (List.cons first) (subsets (count - 1) rest) @ subsets count rest

(* A representative of each of the task's observables that the word measures, apart from the outputs. *)
let observed c task w outputs =
  Branch.representatives c w (fun i -> List.mem (of_nat i) outputs) (Task_field.observables c task)

(* The first outputs with which the word performs the task, and those representatives. *)
let performing c (task : Task_field.task) w =
  let count = match task with Measuring _ -> 0 | Moving qubits -> List.length qubits in
  let unmeasured = List.filter (fun i -> not (Pauli.occupied (List.nth w i))) (List.init (size c) Fun.id) in
  if count > 0 && List.length unmeasured > most_outputs then
    unsupported (Printf.sprintf "more than %d possible outputs" most_outputs);
  List.find_map (fun outputs -> Option.map (fun qs -> (outputs, qs)) (observed c task w outputs)) (subsets count unmeasured)

let of_outputs outputs = if outputs = [] then [] else [ ("outputs", of_list of_int outputs) ]

let branch c given =
  let w = label c "word" given in
  let operators = of_list (fun u -> of_signed (signed c u)) in
  let found =
    match Task_field.read c given with
    | Moving [ _ ] as task ->
        let describe ((output, x), z) =
          let on_output u = of_word [ List.nth u (of_nat output) ] in
          [ ("observables", operators [ x; z ]); ("output", of_int (of_nat output));
            ("orientation", of_list on_output [ x; z ]) ] in
        Option.map describe (Branch.transport_of (fst (Task_field.one_part c task)) w)
    | task -> Option.map (fun (outputs, qs) -> ("observables", operators qs) :: of_outputs outputs) (performing c task w) in
  let _, checks = Option.get (Branch.branch_coset c w none_free (letter 'I')) in
  ("accessible", Bool (found <> None)) :: ("checks", operators checks) :: Option.value found ~default:[]

let signed_outcomes c given =
  let w = label c "word" given in
  let frame = Option.fold ~none:(Pauli.identity c.blocks) ~some:(word (size c)) (optional "incoming_frame" given) in
  let operator value =
    let u = word (size c) value in
    if not (Branch.measured w u) then refuse "inaccessible" "The word does not measure %s." (spelled u);
    signed c (normal c u) in
  let outcome basis value =
    match (basis = letter 'I', value) with
    | true, Null -> false
    | true, _ -> refuse "outcome_on_unmeasured_block" "An unmeasured block's outcome is null."
    | false, Null -> refuse "missing_outcome" "A measured block's outcome is 0 or 1."
    | false, _ -> ( try bit value with Refused (_, why) -> refuse "invalid_record" "%s" why) in
  let operators = list operator (required "operators" given) in
  let outcomes = List.map2 outcome w (sized (size c) "outcomes" (list Fun.id (required "outcomes" given))) in
  [ ("bits", of_list (fun p -> of_bit (Branch.signed_bit w outcomes frame p)) operators) ]

let flags c given =
  let of_block value =
    let set = text value in
    if not (Str.string_match (Str.regexp "W?X?Y?Z?") set 0 && Str.match_end () = String.length set) then
      refuse "invalid_value" "A block's flags are some of WXYZ, in that order.";
    List.init (String.length set) (fun k -> letter (if set.[k] = 'W' then 'I' else set.[k])) in
  let each = indexed [] (sized (size c) "available" (list of_block (required "available" given))) in
  fun i (x, z) -> List.exists (fun (x', z') -> Bool.equal x x' && Bool.equal z z') (each i)

let select_one_part c t given =
  let flags = flags c given in
  let lightest () =
    if is_listed c t then Policy.lightest c t flags else Sweep.run c (fun e -> Trellis.trellis_lightest e c t flags) in
  let is_small = size c <= largest_listed in
  let chosen =
    match (optional "word" given, Option.map text (optional "policy" given)) with
    | None, Some "minimal" -> lightest ()
    | None, (None | Some "checks") when is_small ->
        Option.map (fun p -> (Policy.richest c flags p, snd p)) (lightest ())
    | None, (None | Some "greedy") -> Greedy.greedy c t flags lightest
    | None, Some "checks" -> refuse "too_large" "The policy checks takes %d blocks." largest_listed
    | None, Some "fixed" -> unsupported "the policy fixed"
    | None, Some _ -> refuse "invalid_value" "The policy here is minimal, checks or greedy."
    | Some _, Some _ -> unsupported "a policy beside a fixed word"
    | Some fixed, None -> (
        match Policy.performed c t (word (size c) fixed) with
        | Some pattern -> Policy.surviving c t flags pattern
        | None -> refuse "inaccessible" "The word does not perform the task.") in
  let or_null write = Option.fold ~none:Null ~some:write in
  [ ("word", or_null (fun (w, _) -> of_word w) chosen);
    ("output", or_null (fun o -> of_int (of_nat o)) (Option.bind chosen snd)) ]

(* POLICY-3 on a task of several parts. *)
let select_parts c task fixed given =
  let flags = flags c given and w = word (size c) fixed in
  match performing c task w with
  | None -> refuse "inaccessible" "The word does not perform the task."
  | Some (outputs, _) ->
      let rest, _ = Policy.less_refused flags (w, None) in
      let is_allowed output = Policy.allowed flags (rest, Some (to_nat output)) in
      if List.for_all is_allowed outputs && observed c task rest outputs <> None then
        ("word", of_word rest) :: ("output", Null) :: of_outputs outputs
      else [ ("word", Null); ("output", Null) ]

let select_branch c given =
  match (Task_field.read c given, optional "word" given, optional "policy" given) with
  | ((Measuring (_ :: _ :: _) | Moving (_ :: _ :: _)) as task), Some fixed, None -> select_parts c task fixed given
  | task, _, _ ->
      let c, t = Task_field.one_part c task in
      select_one_part c t given

let parity_action given =
  let xx, zz = Branch.parity_action (word 2 (required "error" given)) in
  [ ("xx", of_bit xx); ("zz", of_bit zz) ]

let protocol =
  [ ("pauli_product", ([ "left"; "right" ], pauli_product));
    ("graph_code", ([ "graph" ], on_code graph_code));
    ("signed_operator", ([ "graph"; "word" ], on_code signed_operator));
    ("sector_of", ([ "graph"; "error"; "section" ], on_code sector_of));
    ("lattice_phase", ([ "generator"; "point"; "order"; "phases" ], lattice_phase));
    ("carry", ([ "left"; "right"; "lattice" ], carry));
    ("stabilizer_phase", ([ "graph"; "word"; "point"; "lattice" ], on_code stabilizer_phase));
    ("accessibility", ([ "graph"; "task" ], on_task accessibility));
    ("reliability", ([ "graph"; "task"; "erasures"; "masks" ], on_task reliability));
    ("teleportation_pairs", ([ "graph" ], on_code teleportation_pairs));
    ("branch", ([ "graph"; "task"; "word" ], on_code branch));
    ("signed_outcomes", ([ "graph"; "word"; "outcomes"; "operators"; "incoming_frame" ], on_code signed_outcomes));
    ("select_branch", ([ "graph"; "task"; "available"; "policy"; "word" ], on_code select_branch));
    ("parity_action", ([ "error" ], parity_action)) ]

(* The sector recursion on rational weights, which is no op of the protocol. `weights` has the weights of I, X, Y and Z
   for each block. The answer has, as exact ratios, the weight of the sector of each word in `errors`. *)
let sector_weights c given =
  listed c;
  let weights row = List.combine (List.map snd letters) (sized 4 "A block's weights" (list rational row)) in
  let blocks = sized (size c) "weights" (list weights (required "weights" given)) in
  if List.exists (List.exists (fun (_, w) -> Q.sign w < 0)) blocks then refuse "invalid_value" "No weight is negative.";
  let operations =
    match Option.fold ~none:"exact" ~some:text (optional "rule" given) with
    | "exact" -> rationals Q.add
    | "closest-coset" -> rationals Q.max
    | _ -> refuse "invalid_value" "The rule is exact or closest-coset." in
  let probes = Decoding.probes c in
  let table = Decoding.block_table operations (fun block a -> List.assoc a block) probes blocks in
  let of_error u = Text (Q.to_string (Sectors.lookup operations table (Decoding.pairings probes u))) in
  [ ("weights", of_list of_error (list (word (size c)) (required "errors" given))) ]

let hello _ =
  [ ("version", of_int 1); ("name", Text "graphgkp proof kernel"); ("ops", of_list (fun (op, _) -> Text op) protocol);
    ("validates", Bool true); ("shorthand", Bool true); ("timeout", of_int 600) ]

let all =
  ("hello", ([], hello))
  :: ("sector_weights", ([ "graph"; "weights"; "errors"; "rule" ], on_code sector_weights))
  :: protocol
