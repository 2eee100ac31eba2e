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

let code listed logical_x logical_z =
  let listed = stabilizers listed and given = List.map (Option.map of_text) [ logical_x; logical_z ] in
  let n = block_count (listed @ List.filter_map Fun.id given) in
  let signed p = (p.minus, List.init n (fun k -> Option.value (List.assoc_opt k p.placed) ~default:(letter 'I'))) in
  let unit k name = Pauli.single (to_nat n) (to_nat k) (letter name) in
  let units names = List.concat (List.init n (fun k -> List.map (unit k) names)) in
  let centralizer names operators = List.fold_left commuting (units names) (List.map snd operators) in
  let listed = List.map signed listed and given = List.map (Option.map signed) given in
  let normal (_, u) = not (List.exists (fun (_, g) -> Pauli.pairing g u) listed) in
  if not (List.for_all normal listed) then refuse "not_commuting" "Two stabilizers anticommute.";
  let keep_if_new (checks, space) p =
    if List.exists (Pauli.pairing (snd p)) space then (checks @ [ p ], commuting space (snd p)) else (checks, space) in
  let checks, normalizer = List.fold_left keep_if_new ([], units [ 'X'; 'Z' ]) listed in
  if List.length checks < n - 1 then unsupported "a code of several qubits";
  if List.length checks = n then refuse "invalid_code" "The stabilizers encode no qubit.";
  if not (List.for_all normal (List.filter_map Fun.id given)) then
    refuse "not_in_normalizer" "A logical anticommutes with a stabilizer.";
  (* A logical that is not given is the smallest of its own letter, or else of any letters. *)
  let chosen name partners = function
    | Some p -> p
    | None -> (
        let candidates = centralizer [ name ] checks @ normalizer in
        match List.find_opt (fun u -> List.exists (Pauli.pairing u) partners) candidates with
        | Some u -> (false, u)
        | None -> refuse "invalid_code" "A given logical is a stabilizer.") in
  let z = chosen 'Z' (match List.hd given with Some (_, x) -> [ x ] | None -> normalizer) (List.nth given 1) in
  let x = chosen 'X' [ snd z ] (List.hd given) in
  if not (Pauli.pairing (snd x) (snd z)) then refuse "invalid_code" "The two logicals commute.";
  let pure_error g =
    List.find (Pauli.pairing (snd g)) (centralizer [ 'X'; 'Z' ] (x :: z :: List.filter (( <> ) g) checks)) in
  let c = { Code.blocks = to_nat n; checks; pure_errors = List.map pure_error checks; logical_x = x; logical_z = z } in
  if List.exists (fun (minus, u) -> Code.sign c u <> minus) listed then
    refuse "invalid_code" "A product of the stabilizers is -I.";
  c
