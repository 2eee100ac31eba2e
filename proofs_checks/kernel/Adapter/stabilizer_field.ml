(* A list of stabilizers, as a code of the model. Nothing here is proved, but [Code.valid] accepts the result before any
   op uses it, and the theorems hold for every valid code. *)
open Json
open Wire

let most_blocks = 64

(* ---- Reading. An operator is its sign, its letters by block, and its length if it states one. ---- *)

type operator = { minus : bool; placed : (int * (bool * bool)) list; length : int option }

let dense minus letters =
  { minus; placed = List.mapi (fun k a -> (k, a)) letters; length = Some (List.length letters) }

let of_text value =
  let written = match value with Text written -> written | _ -> unsupported "an operator that is not text" in
  let minus = String.starts_with ~prefix:"-" written in
  let body = if minus || String.starts_with ~prefix:"+" written then Str.string_after written 1 else written in
  let is_all syntax = Str.string_match (Str.regexp syntax) body 0 && Str.match_end () = String.length body in
  if is_all "[IXYZ_]+" then
    dense minus (List.init (String.length body) (fun k -> letter (if body.[k] = '_' then 'I' else body.[k])))
  else if is_all {|[IXYZ][0-9][0-9]?\(\*[IXYZ][0-9][0-9]?\)*|} then (
    let factor part = (int_of_string (Str.string_after part 1), letter part.[0]) in
    let placed = List.map factor (String.split_on_char '*' body) in
    if List.length (List.sort_uniq compare (List.map fst placed)) < List.length placed then
      refuse "invalid_word" "A word names a block twice.";
    { minus; placed; length = None })
  else unsupported "a word that is written neither like XZ_X nor like X0*Z2"

let of_row value =
  let bits = Array.of_list (list bit value) in
  let blocks = Array.length bits / 2 in
  if Array.length bits mod 2 = 1 then refuse "wrong_shape" "An [X | Z] matrix has two columns a block.";
  dense false (List.init blocks (fun k -> (bits.(k), bits.(blocks + k))))

let stabilizers value =
  let css name = list (fun row -> dense false (list (fun b -> letter (if bit b then name else 'I')) row)) in
  match value with
  | List [ (List ([] | List _ :: _) as x); (List ([] | List _ :: _) as z) ] -> css 'X' x @ css 'Z' z
  | List (List _ :: _) -> list of_row value
  | _ -> list of_text value

let block_count operators =
  let reach = 1 + List.fold_left max 0 (List.concat_map (fun p -> List.map fst p.placed) operators) in
  if List.exists (fun p -> p.length <> None && p.length <> Some reach) operators then
    refuse "invalid_word" "The words differ in length.";
  if reach > most_blocks then unsupported (Printf.sprintf "more than %d blocks" most_blocks);
  reach

(* ---- Checks, logicals and pure errors ---- *)

(* The members of a space that commute with u. An echelon basis stays one. *)
let commuting basis u = snd (Option.get (Elimination.eliminate (Pauli.pairing u) [] basis))

let centralizer n names operators =
  let unit k name = Pauli.single (to_nat n) (to_nat k) (letter name) in
  List.fold_left commuting (List.concat (List.init n (fun k -> List.map (unit k) names))) (List.map snd operators)

let with_pure_errors n checks logicals =
  let others g = List.concat_map (fun (x, z) -> [ x; z ]) logicals @ List.filter (( <> ) g) checks in
  let pure_error g = List.find (Pauli.pairing (snd g)) (centralizer n [ 'X'; 'Z' ] (others g)) in
  { Code.blocks = to_nat n; checks; pure_errors = List.map pure_error checks; logicals }

(* A logical that is not given is the smallest of its own letter, or else of any letters. Entry 2 j is Z of qubit j. *)
let completed n checks known =
  let choose i =
    let others = List.filter_map Fun.id (List.filteri (fun j _ -> j <> i lxor 1) (Array.to_list known)) in
    let within names = centralizer n names (checks @ others) in
    let partners = match known.(i lxor 1) with Some (_, u) -> [ u ] | None -> within [ 'X'; 'Z' ] in
    let candidates = within [ "ZX".[i mod 2] ] @ within [ 'X'; 'Z' ] in
    match List.find_opt (fun u -> List.exists (Pauli.pairing u) partners) candidates with
    | Some u -> known.(i) <- Some (false, u)
    | None -> refuse "invalid_code" "A given logical is a product of the others and the stabilizers." in
  Array.iteri (fun i given -> if given = None then choose i) known;
  List.init (Array.length known / 2) (fun j -> (Option.get known.((2 * j) + 1), Option.get known.(2 * j)))

let code listed logical_x logical_z =
  let each = function None -> [] | Some (List _ as several) -> list of_text several | Some one -> [ of_text one ] in
  let listed = stabilizers listed and xs = each logical_x and zs = each logical_z in
  let n = block_count (listed @ xs @ zs) in
  let counts_from_one = List.for_all (fun p -> p.length = None && not (List.mem_assoc 0 p.placed)) (listed @ xs @ zs) in
  let signed p = (p.minus, List.init n (fun k -> Option.value (List.assoc_opt k p.placed) ~default:(letter 'I'))) in
  let listed = List.map signed listed and xs = List.map signed xs and zs = List.map signed zs in
  let normal (_, u) = not (List.exists (fun (_, g) -> Pauli.pairing g u) listed) in
  if not (List.for_all normal listed) then refuse "not_commuting" "Two stabilizers anticommute.";
  let keep_if_new (checks, space) p =
    if List.exists (Pauli.pairing (snd p)) space then (checks @ [ p ], commuting space (snd p)) else (checks, space) in
  let checks, _ = List.fold_left keep_if_new ([], centralizer n [ 'X'; 'Z' ] []) listed in
  let qubits = n - List.length checks in
  if qubits = 0 then refuse "invalid_code" "The stabilizers encode no qubit.";
  if qubits > 1 && counts_from_one then refuse "invalid_code" "No word names block 0, so they may count from 1.";
  if max (List.length xs) (List.length zs) > qubits then refuse "invalid_code" "There are more logicals than qubits.";
  if not (List.for_all normal (xs @ zs)) then refuse "not_in_normalizer" "A logical anticommutes with a stabilizer.";
  let given = Array.init (2 * qubits) (fun i -> List.nth_opt (if i mod 2 = 0 then zs else xs) (i / 2)) in
  let logicals = completed n checks given in
  if not (Code.dual_lists (Code.pair_labels logicals) (Code.partner_labels logicals)) then
    refuse "invalid_code" "Each logical anticommutes with its own qubit's other one, and with no further one.";
  let c = with_pure_errors n checks logicals in
  if List.exists (fun (minus, u) -> Code.sign c u <> minus) listed then
    refuse "invalid_code" "A product of the stabilizers is -I.";
  c
