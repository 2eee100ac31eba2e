(* The field `task`, on a code of any number of qubits (BRANCH-8). *)
open Wire

type task = Measuring of (bool * bool) list list | Moving of int list

let qubits (c : Code.code) = List.length c.logicals
let on_qubit c qubit name = Pauli.single (to_nat (qubits c)) (to_nat qubit) (letter name)

let measuring c names =
  let label name =
    if String.length name <> qubits c || not (String.for_all (String.contains "IXYZ") name) then
      refuse "invalid_value" "A logical here has %d letters." (qubits c);
    word (qubits c) (Json.Text name) in
  let labels = List.map label names in
  if List.exists (fun a -> List.exists (Pauli.pairing a) labels) labels then
    refuse "not_commuting" "Two of the observables anticommute.";
  let keep_new space a =
    if List.exists (Pauli.pairing a) space then Stabilizer_field.commuting space a
    else refuse "invalid_value" "An observable is a product of the others." in
  ignore (List.fold_left keep_new (Stabilizer_field.centralizer (qubits c) [ 'X'; 'Z' ] []) labels);
  Measuring labels

let moving c names =
  let every = List.init (qubits c) Fun.id in
  let named = List.filter_map (fun name -> List.find_opt (fun qubit -> string_of_int qubit = name) every) names in
  if List.length (List.sort_uniq compare named) < List.length names then refuse "invalid_value" "Name each qubit once, from 0.";
  Moving named

let read c given =
  match List.map (String.split_on_char ',') (String.split_on_char ':' (text (required "task" given))) with
  | [ [ "transport" ] ] -> Moving (List.init (qubits c) Fun.id)
  | [ [ "transport" ]; names ] -> moving c names
  | [ names ] -> measuring c names
  | _ -> refuse "invalid_value" "The task here is some logicals, or a transport."

let observables c = function
  | Measuring labels -> labels
  | Moving qubits -> List.concat_map (fun qubit -> List.map (on_qubit c qubit) [ 'X'; 'Z' ]) qubits

(* The same code with the labels a and b as its first qubit's X and Z. They replace the qubit on which b lies. *)
let focused (c : Code.code) qubit a b =
  let apart u = if Pauli.pairing u a then Pauli.add u b else u in
  let others = List.filter (( <> ) qubit) (List.init (qubits c) Fun.id) in
  let labels = (a, b) :: List.map (fun j -> (apart (on_qubit c j 'X'), apart (on_qubit c j 'Z'))) others in
  let changed = { c with logicals = List.map (fun (x, z) -> (Code.logical_of c x, Code.logical_of c z)) labels } in
  assert (Code.valid changed);
  changed

(* The model states a task of one part on a code's first qubit. *)
let one_part c = function
  | Measuring [ [ a ] ] -> (c, Reliability.Measure a)
  | Measuring [ a ] ->
      let qubit = List.find (fun j -> Pauli.occupied (List.nth a j)) (List.init (qubits c) Fun.id) in
      let partner = on_qubit c qubit (if fst (List.nth a qubit) then 'Z' else 'X') in
      (focused c qubit a partner, Reliability.Measure (letter 'X'))
  | Moving [ qubit ] -> (focused c qubit (on_qubit c qubit 'X') (on_qubit c qubit 'Z'), Reliability.Transport)
  | _ -> unsupported "a task of several parts here"
