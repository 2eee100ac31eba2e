(* The protocol's plain values, to and from the types of the extracted model (PROTOCOL-3, PROTOCOL-4). *)
open Json

exception Refused of string * string

let refuse code format = Printf.ksprintf (fun message -> raise (Refused (code, message))) format
let unsupported what = refuse "unsupported" "This adapter does not take %s." what

let at_most limit what count =
  if count > limit then refuse "too_large" "%s is %d, and the limit is %d." what count limit

(* ---- Coq's numbers ---- *)

let to_nat count =
  let rec build n left = if left = 0 then n else build (Datatypes.S n) (left - 1) in
  build Datatypes.O count

let of_nat n =
  let rec count total = function Datatypes.O -> total | Datatypes.S m -> count (total + 1) m in
  count 0 n

let to_coq k =
  let open BinNums in
  let rec positive k =
    if Z.equal k Z.one then Coq_xH
    else if Z.is_even k then Coq_xO (positive (Z.shift_right k 1))
    else Coq_xI (positive (Z.shift_right k 1)) in
  match Z.sign k with 0 -> Z0 | 1 -> Zpos (positive k) | _ -> Zneg (positive (Z.neg k))

let of_coq k =
  let open BinNums in
  let rec positive = function
    | Coq_xH -> Z.one
    | Coq_xO p -> Z.shift_left (positive p) 1
    | Coq_xI p -> Z.succ (Z.shift_left (positive p) 1) in
  match k with Z0 -> Z.zero | Zpos p -> positive p | Zneg p -> Z.neg (positive p)

(* The model indexes by functions. *)
let indexed default values =
  let stored = Array.of_list values in
  fun index -> let k = of_nat index in if k < Array.length stored then stored.(k) else default

(* ---- Reading ---- *)

let fields allowed = function
  | Object given ->
      let present = List.filter (fun (_, value) -> value <> Null) given in
      List.iter (fun (key, _) -> if not (List.mem key allowed) then unsupported ("the field " ^ key)) present;
      List.rev present
  | _ -> refuse "wrong_shape" "An object is needed."

let optional = List.assoc_opt
let required key given = match optional key given with Some x -> x | None -> refuse "missing_field" "%s is needed." key
let text = function Text text -> text | _ -> refuse "wrong_shape" "A string is needed."

let list item = function
  | List values -> List.rev (List.rev_map item values)
  | _ -> refuse "wrong_shape" "A list is needed."

let sized count what values =
  if List.length values <> count then
    refuse "wrong_shape" "%s needs %d entries, not %d." what count (List.length values);
  values

let decimal = {|[0-9]+\(\.[0-9]+\)?\([eE][-+]?[0-9][0-9]?[0-9]?\)?|}
let factor_syntax = Str.regexp ({| *\([*/]\) *\(sqrt(\([0-9]+\(/0*[1-9][0-9]*\)?\))\||} ^ decimal ^ {|\)|})

(* Exact if the root is rational. Otherwise its error is 2^-256 of the root, and of its distance from 1, or less. *)
let root square =
  let num, den = (Q.num square, Q.den square) in
  let bits = 258 + Z.numbits num + Z.numbits den in
  Q.make (Z.sqrt (Z.shift_left (Z.mul num den) (2 * bits))) (Z.shift_left den bits)

(* Products and quotients of decimals and square roots, such as "3/7" or "-2/sqrt(3)", by way of their squares. *)
let rational_of_text written =
  let negative = String.starts_with ~prefix:"-" written in
  let product = "*" ^ if negative then Str.string_after written 1 else written in
  let rec square_from at so_far =
    if at = String.length product then so_far
    else if Str.string_match factor_syntax product at then (
      let next = Str.match_end () and divides = Str.matched_group 1 product = "/" in
      let square =
        match Str.matched_group 3 product with
        | radicand -> Q.of_string radicand
        | exception Not_found -> let x = Q.of_string (Str.matched_group 2 product) in Q.mul x x in
      if divides && Q.sign square = 0 then refuse "invalid_number" "A number divides by zero.";
      square_from next ((if divides then Q.div else Q.mul) so_far square))
    else unsupported "a real that is not a product of decimals and square roots" in
  (if negative then Q.neg else Fun.id) (root (square_from 0 Q.one))

let has_fraction = String.exists (String.contains ".eE")

(* A JSON number with a point or an exponent is the shortest decimal that reads back as its float (NUM-1). *)
let rational = function
  | Number digits when has_fraction digits ->
      let value = float_of_string digits in
      if not (Float.is_finite value) then refuse "invalid_number" "A number is too large.";
      let rec shortest places =
        let written = Printf.sprintf "%.*e" places value in
        if float_of_string written = value then written else shortest (places + 1) in
      Q.of_string (shortest 0)
  | Number digits -> Q.of_string digits
  | Text written -> rational_of_text written
  | _ -> refuse "wrong_shape" "A number is needed."

let integer value =
  match value with
  | Number digits when not (has_fraction digits) -> Z.of_string digits
  | _ -> refuse "wrong_shape" "A whole number is needed."

let bit = function
  | Number digits when List.mem (float_of_string digits) [ 0.; 1. ] -> float_of_string digits = 1.
  | _ -> refuse "invalid_value" "A bit is 0 or 1."

let coordinates count value = indexed BinNums.Z0 (sized count "The point" (list (fun k -> to_coq (integer k)) value))
let letters = [ ('I', (false, false)); ('X', (true, false)); ('Y', (true, true)); ('Z', (false, true)) ]
let letter name = List.assoc name letters

let word blocks value =
  let written = text value in
  if String.length written <> blocks || blocks = 0 || not (String.for_all (String.contains "IXYZ") written) then
    refuse "invalid_word" "A word here has %d letters, each I, X, Y or Z." blocks;
  List.init blocks (fun k -> letter written.[k])

(* ---- Writing ---- *)

let of_int k = Number (string_of_int k)
let of_bit b = of_int (Bool.to_int b)
let of_integer k = Number (Z.to_string (of_coq k))
let of_list item values = List (List.rev (List.rev_map item values))
let name_of a = String.make 1 (fst (List.find (fun (_, b) -> a = b) letters))
let spelled word = String.concat "" (List.map name_of word)
let of_word word = Text (spelled word)
let of_signed (minus, word) = Text ((if minus then "-" else "+") ^ spelled word)

(* A number that is not negative, cut off after at least 40 digits. *)
let of_rational x =
  let length k = String.length (Z.to_string k) in
  let places = 41 + max 0 (length (Q.den x) - length (Q.num x)) in
  let digits = Z.div (Z.mul (Q.num x) (Z.pow (Z.of_int 10) places)) (Q.den x) in
  Text (Printf.sprintf "%se-%d" (Z.to_string digits) places)
