(* The field `graph`, as a code of the model (CODE-1, CODE-7). *)
open Json
open Wire

let most_blocks = Stabilizer_field.most_blocks

let catalogue =
  [ ("single-block", "0-1");
    ("triangle", "0-1 0-2 1-2");
    ("cube", "0-1 0-3 0-7 1-2 1-4 2-3 2-5 3-6 4-5 4-7 5-6 6-7");
    ("decorated-pentagon", "0-1 0-4 1-2 1-5 2-3 3-4");
    ("family-5", "0-2 0-3 1-2 1-4 3-4");
    ("family-6", "0-3 0-4 1-2 2-3 2-5 4-5");
    ("family-7", "0-3 0-4 1-2 1-5 2-3 3-6 4-5 5-6");
    ("family-8", "0-2 0-3 1-2 1-6 1-7 2-5 2-7 3-4 4-5 4-7 5-6");
    ("family-9", "0-2 0-3 0-4 1-2 1-3 1-8 3-6 3-7 3-8 4-5 4-6 6-7");
    ("family-10", "0-1 0-2 0-6 1-7 2-3 2-5 2-7 3-4 4-5 4-8 5-6 6-7 8-9");
    ("family-11", "0-1 0-3 0-4 0-5 0-9 1-2 1-8 2-3 2-7 3-4 4-5 5-6 5-10 6-7 7-8") ]

(* The checks and logicals of a graph whose first k vertices are inputs (CODE-13). [Code.valid] accepts them before use. *)
let with_inputs k n (g : Code.graph) =
  let stabilizer v = Code.coq_K g (to_nat v) and has_z input (_, u) = snd (List.nth u input) in
  let own = Array.init n (fun block -> stabilizer (k + block)) and blocks = List.init n Fun.id in
  let take_pivot pivots input =
    match List.find_opt (fun block -> (not (List.mem block pivots)) && has_z input own.(block)) blocks with
    | None -> refuse "isolated_input" "An input has no pivot."
    | Some pivot ->
        Array.iteri (fun block p -> if block <> pivot && has_z input p then own.(block) <- Pauli.times own.(pivot) p) own;
        pivots @ [ pivot ] in
  let inputs = List.init k Fun.id in
  let pivots = List.fold_left take_pivot [] inputs in
  let z input = own.(List.nth pivots input) and near v = List.filter (fun input -> has_z input (stabilizer v)) inputs in
  let x input = List.fold_left (fun p other -> Pauli.times p (z other)) (stabilizer input) (near input) in
  let code_part (minus, u) = (minus, List.filteri (fun v _ -> v >= k) u) in
  let far, rest = List.partition (fun block -> near (k + block) = []) (List.filter (fun b -> not (List.mem b pivots)) blocks) in
  Stabilizer_field.with_pure_errors n
    (List.map (fun block -> code_part own.(block)) (far @ rest))
    (List.map (fun input -> (code_part (x input), code_part (z input))) inputs)

(* The model numbers the inputs from 0, and then the other vertices in ascending order. *)
let of_edges inputs unjoined edges =
  if List.exists (fun (v, w) -> v = w) edges then refuse "self_loop" "A graph state needs a simple graph.";
  let joined = List.concat_map (fun (v, w) -> [ v; w ]) edges and k = List.length inputs in
  if k = 0 || List.length (List.sort_uniq Z.compare inputs) < k then refuse "invalid_graph" "Name each input once.";
  if not (List.for_all (fun v -> List.mem v joined) inputs) then refuse "isolated_input" "An input has no neighbour.";
  let blocks = List.filter (fun v -> not (List.mem v inputs)) (List.sort_uniq Z.compare (List.rev_append joined unjoined)) in
  let n = List.length blocks in
  if max n k > most_blocks then unsupported (Printf.sprintf "more than %d blocks" most_blocks);
  let numbers = List.mapi (fun k v -> (v, to_nat k)) (inputs @ blocks) in
  let renamed = List.map (fun (v, w) -> (List.assoc v numbers, List.assoc w numbers)) (List.sort_uniq compare edges) in
  let graph = Code.graph_of_edges (to_nat (n + k - 1)) renamed in
  if k = 1 then Code.graph_code graph else with_inputs k n graph

let named name =
  let edge written = Scanf.sscanf written "%d-%d" (fun v w -> (Z.of_int v, Z.of_int w)) in
  match List.assoc_opt name catalogue with
  | Some edges -> of_edges [ Z.zero ] [] (List.map edge (String.split_on_char ' ' edges))
  | None -> unsupported "a graph of that name"

let listed value =
  let given = fields [ "edges"; "input"; "vertices"; "name" ] value in
  let edge value = match list integer value with [ v; w ] -> (v, w) | _ -> refuse "wrong_shape" "An edge is a pair." in
  let input = function List _ as several -> list integer several | vertex -> [ integer vertex ] in
  of_edges
    (Option.fold ~none:[ Z.zero ] ~some:input (optional "input" given))
    (Option.fold ~none:[] ~some:(list integer) (optional "vertices" given))
    (list edge (required "edges" given))

let is_rooted = function Text _ -> true | Object given -> List.mem_assoc "edges" given | _ -> false

let code = function
  | Text name -> named name
  | List (Text _ :: _) as words -> Stabilizer_field.code words None None
  | Object given as value when List.mem_assoc "stabilizers" given ->
      let given = fields [ "stabilizers"; "logical_x"; "logical_z"; "name" ] value in
      Stabilizer_field.code (required "stabilizers" given) (optional "logical_x" given) (optional "logical_z" given)
  | value -> (
      try listed value with Refused (("wrong_shape" | "missing_field"), why) -> refuse "invalid_graph" "%s" why)

let printed_sections =
  [ ("cube", [ "IZIIIII"; "IIIZIII"; "IIIIZII"; "IIIIIZI"; "IIZIIII"; "IIIIIIZ" ]);
    ("decorated-pentagon", [ "IZIII"; "IIIXI"; "IIIIZ"; "IIIIX" ]) ]

(* The field `section`, as a function from syndromes to words (CODE-5). *)
let rec section (c : Code.code) = function
  | None -> Code.linear_section c
  | Some (Text name) -> (
      match List.find_opt (fun (graph, _) -> name = "paper" && named graph = c) printed_sections with
      | Some (_, words) -> section c (Some (of_list (fun w -> Text w) words))
      | None -> refuse "invalid_section" "The paper prints sections for the cube and the decorated pentagon.")
  | Some value ->
      let words = list (word (of_nat c.blocks)) value and checks = List.length c.checks in
      let number bits = List.fold_right (fun b higher -> Z.(of_int (Bool.to_int b) + (~$2 * higher))) bits Z.zero in
      let has wanted u = number (Code.syndrome c u) = wanted && (wanted <> Z.zero || u = Pauli.identity c.blocks) in
      let stored = Array.of_list words in
      let each wanted = Array.for_all Fun.id (Array.mapi (fun k -> has (wanted k)) stored) in
      if Array.length stored = checks && each (Z.shift_left Z.one) then Pauli.sum_of c.blocks words
      else if Z.of_int (Array.length stored) = Z.shift_left Z.one checks && each Z.of_int then
        fun syndrome -> stored.(Z.to_int (number syndrome))
      else refuse "invalid_section" "A section has a word for each check or each syndrome, with that syndrome."
