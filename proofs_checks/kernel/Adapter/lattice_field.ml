(* Generators and blocks, as the model's integer data (LATTICE-1, LATTICE-7 to LATTICE-9). *)
open Json
open Wire

let most_modes = 64
let tolerance = Q.of_string "1e-5"
let nearest x = let half_up = Q.add x (Q.of_ints 1 2) in Z.fdiv (Q.num half_up) (Q.den half_up)

(* A = M J M^T, rounded. *)
let gram_matrix order rows =
  let size = List.length rows in
  if size = 0 || size mod 2 = 1 || List.exists (fun row -> List.length row <> size) rows then
    unsupported "a generator that is not square, with an even number of rows";
  at_most most_modes "The number of modes" (size / 2);
  let columns mode =
    match order with
    | "qpqp" -> (2 * mode, (2 * mode) + 1)
    | "qqpp" -> (mode, mode + (size / 2))
    | _ -> refuse "invalid_value" "The order is qpqp or qqpp." in
  let modes = List.init (size / 2) columns and rows = Array.of_list (List.map Array.of_list rows) in
  let entry x y =
    let product = List.fold_left (fun sum (q, p) -> Q.(sum + (x.(q) * y.(p)) - (x.(p) * y.(q)))) Q.zero modes in
    let whole = nearest product in
    if Q.(gt (abs (product - of_bigint whole)) tolerance) then unsupported "rows whose Gram matrix is not integral";
    whole in
  Array.map (fun x -> Array.map (entry x) rows) rows

(* |det A| and the inverse of A, by Gauss-Jordan elimination. *)
let inverted gram =
  let size = Array.length gram in
  let unit i = Array.init size (fun j -> if i = j then Q.one else Q.zero) in
  let rows = Array.mapi (fun i row -> Array.append (Array.map Q.of_bigint row) (unit i)) gram in
  let determinant = ref Q.one in
  for column = 0 to size - 1 do
    match List.find_opt (fun i -> Q.sign rows.(i).(column) <> 0) (List.init (size - column) (( + ) column)) with
    | None -> unsupported "rows that are not independent"
    | Some i ->
        let pivot = rows.(i).(column) in
        let scaled = Array.map (fun x -> Q.div x pivot) rows.(i) in
        determinant := Q.mul !determinant (Q.abs pivot);
        rows.(i) <- rows.(column);
        let cleared row = Array.map2 (fun x y -> Q.(x - (row.(column) * y))) row scaled in
        Array.iteri (fun k row -> rows.(k) <- (if k = column then scaled else cleared row)) rows
  done;
  (!determinant, Array.map (fun row -> Array.sub row size size) rows)

let basis given =
  let order = Option.fold ~none:"qpqp" ~some:text (optional "order" given) in
  let gram = gram_matrix order (list (list rational) (required "generator" given)) in
  let size = Array.length gram in
  let signs = Option.fold ~none:[] ~some:(fun x -> sized size "phases" (list bit x)) (optional "phases" given) in
  let row entries = indexed BinNums.Z0 (List.map to_coq (Array.to_list entries)) in
  let rows = indexed (row [||]) (List.map row (Array.to_list gram)) in
  ({ Coordinates.rank = to_nat size; gram = rows; row_sign = indexed false signs }, inverted gram)

let doubled x =
  let twice = Q.add x x in
  if Z.equal (Q.den twice) Z.one then Q.num twice
  else refuse "invalid_logicals" "Logicals have half-integer coordinates."

(* The rows of 2 A^-1 span the kernel of A modulo 2, whose echelon basis is its two least nonzero members. *)
let default_logicals inverse =
  let packed row = Array.fold_right (fun x higher -> Z.(erem (doubled x) ~$2 + (~$2 * higher))) row Z.zero in
  let rows = List.sort_uniq Z.compare (List.map packed (Array.to_list inverse)) in
  let kernel = List.sort_uniq Z.compare (rows @ List.concat_map (fun a -> List.map (Z.logxor a) rows) rows) in
  let unpacked k = List.init (Array.length inverse) (fun j -> Z.extract k j 1) in
  [ unpacked (List.nth kernel 1); unpacked (List.nth kernel 2) ]

let custom given =
  let block_basis, (determinant, inverse) = basis given in
  if not (Q.equal determinant (Q.of_int 4)) then refuse "not_one_qubit" "A block's code space has dimension 2.";
  let logical row = sized (Array.length inverse) "A logical" (list (fun x -> doubled (rational x)) row) in
  let logicals = match optional "logicals" given with Some x -> list logical x | None -> default_logicals inverse in
  match List.map (fun row -> indexed BinNums.Z0 (List.map to_coq row)) logicals with
  | [ twice_e; twice_f ] when Coordinates.has_logicals { block_basis; twice_e; twice_f } ->
      Coordinates.orient { block_basis; twice_e; twice_f }
  | _ -> refuse "invalid_logicals" "The two logicals commute with the lattice, and not with each other."

let rec block = function
  | Text ("square" | "hex") -> Coordinates.single_mode
  | Text "d4" -> block (Json.parse "[[1, -1, 0, 0], [0, 1, -1, 0], [0, 0, 1, -1], [0, 0, 1, 1]]")
  | Text name -> (
      match String.split_on_char ':' name with
      | [ "rectangular"; aspect ] when Q.sign (rational_of_text aspect) > 0 -> Coordinates.single_mode
      | [ "rectangular"; _ ] -> refuse "invalid_value" "An aspect ratio is positive."
      | _ -> refuse "unknown_lattice" "No lattice has that name.")
  | List _ as rows -> custom [ ("generator", rows) ]
  | value -> custom (fields [ "generator"; "order"; "phases"; "logicals"; "name" ] value)

(* Halving the list keeps the path to each coordinate short. *)
let product_code count value =
  let blocks =
    match Option.value value ~default:(Text "square") with
    | (List (List ((Number _ | Text _) :: _) :: _) | Text _ | Object _) as one -> Array.make count (block one)
    | each -> Array.of_list (sized count "The list of lattices" (list block each)) in
  let rec joined first length =
    if length = 1 then Coordinates.alone blocks.(first)
    else Coordinates.side_by_side (joined first (length / 2)) (joined (first + (length / 2)) (length - (length / 2))) in
  joined 0 count
