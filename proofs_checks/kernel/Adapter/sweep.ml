(* How a trellis is run. The theorems hold for any order, hash and budget. *)
open Wire

let widest = 14
let most_states = 65_536

(* In a count, a state is a set of up to 2^width others. *)
let most_sets width = min most_states (1 lsl (20 - width))

(* Each probe as the blocks that it acts on. *)
let supports c =
  let support g = List.concat (List.mapi (fun k a -> if Pauli.occupied a then [ k ] else []) g) in
  List.map support (Decoding.probes c)

(* The number of probes that act both on a block that is placed and on one that is not. *)
let cut supports placed =
  let crosses blocks = List.exists placed blocks && not (List.for_all placed blocks) in
  List.length (List.filter crosses supports)

let least score candidates =
  snd (List.hd (List.sort compare (List.map (fun candidate -> (score candidate, candidate)) candidates)))

(* From one block on, take next the block that leaves the narrowest cut, and then the one nearest to ending a probe. *)
let sweep supports n first =
  let placed = Array.init n (( = ) first) in
  let score k =
    let begun = List.filter (fun blocks -> List.mem k blocks && List.exists (Array.get placed) blocks) supports in
    let left blocks = List.length (List.filter (fun j -> not placed.(j)) blocks) in
    (cut supports (fun j -> j = k || placed.(j)), List.fold_left min n (List.map left begun)) in
  let rec extend = function
    | [] -> []
    | waiting ->
        let k = least score waiting in
        placed.(k) <- true;
        k :: extend (List.filter (( <> ) k) waiting) in
  first :: extend (List.filter (( <> ) first) (List.init n Fun.id))

let cuts supports order =
  let placed = Array.make (List.length order) false in
  List.map (fun k -> placed.(k) <- true; cut supports (Array.get placed)) order

let hash state =
  match to_coq (Z.of_int (1 + Hashtbl.hash (Marshal.to_string state [ No_sharing ]))) with
  | BinNums.Zpos key -> key
  | _ -> assert false

(* The answer of [search] in the best order found. *)
let run ?(budget = Fun.const most_states) (c : Code.code) search =
  let n = of_nat c.blocks and supports = supports c in
  let work order = List.fold_left (fun total width -> total +. ldexp 1. width) 0. (cuts supports order) in
  let order = least work (List.init n Fun.id :: List.init n (sweep supports n)) in
  assert (List.sort compare order = List.init n Fun.id);
  let width = List.fold_left max 0 (cuts supports order) in
  if width > widest then
    unsupported (Printf.sprintf "a large code with more than %d checks and logicals across a cut" widest);
  match search { Layers.sequence = List.map to_nat order; hash = (fun _ -> hash); budget = to_nat (budget width) } with
  | Some answer -> answer
  | None -> unsupported (Printf.sprintf "a trellis with more than %d states in a layer" (budget width))
