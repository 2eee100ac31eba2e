(* One line of JSON. A number keeps its text, so that no digit is lost. *)

type t = Null | Bool of bool | Number of string | Text of string | List of t list | Object of (string * t) list

exception Malformed

let deepest = 100
let number_syntax = Str.regexp {|-?\(0\|[1-9][0-9]*\)\(\.[0-9]+\)?\([eE][-+]?[0-9]+\)?|}
let escape_syntax = Str.regexp "[0-9a-fA-F][0-9a-fA-F][0-9a-fA-F][0-9a-fA-F]"

let parse line =
  let at = ref 0 in
  let peek () = if !at < String.length line then line.[!at] else raise Malformed in
  let next () = let c = peek () in incr at; c in
  let skip_spaces () = while !at < String.length line && String.contains " \t\r\n" line.[!at] do incr at done in
  let expect c = skip_spaces (); if next () <> c then raise Malformed in
  let matched syntax =
    if not (Str.string_match syntax line !at) then raise Malformed;
    at := Str.match_end ();
    Str.matched_string line in
  let code_unit () = int_of_string ("0x" ^ matched escape_syntax) in
  let unicode () =
    let first = code_unit () in
    let code =
      if first land 0xFC00 = 0xD800 && peek () = '\\' && (incr at; next () = 'u' || raise Malformed)
      then 0x10000 + ((first land 0x3FF) lsl 10) + (code_unit () land 0x3FF)
      else first in
    if Uchar.is_valid code then Uchar.of_int code else Uchar.rep in
  let text () =
    expect '"';
    let read = Buffer.create 16 in
    while peek () <> '"' do
      match next () with
      | '\\' when peek () = 'u' -> incr at; Buffer.add_utf_8_uchar read (unicode ())
      | '\\' -> (
          match String.index_opt {|"\/bfnrt|} (next ()) with
          | Some k -> Buffer.add_char read "\"\\/\b\012\n\r\t".[k]
          | None -> raise Malformed)
      | c -> if c < ' ' then raise Malformed else Buffer.add_char read c
    done;
    incr at;
    Buffer.contents read in
  let items closing item =
    let rec more read =
      let read = item () :: read in
      skip_spaces ();
      match next () with ',' -> more read | c when c = closing -> List.rev read | _ -> raise Malformed in
    incr at;
    skip_spaces ();
    if peek () = closing then (incr at; []) else more [] in
  let keyword word meaning = String.iter (fun c -> if next () <> c then raise Malformed) word; meaning in
  let rec value depth =
    if depth > deepest then raise Malformed;
    skip_spaces ();
    match peek () with
    | '{' -> Object (items '}' (fun () -> let key = text () in expect ':'; (key, value (depth + 1))))
    | '[' -> List (items ']' (fun () -> value (depth + 1)))
    | '"' -> Text (text ())
    | 'n' -> keyword "null" Null
    | 't' -> keyword "true" (Bool true)
    | 'f' -> keyword "false" (Bool false)
    | _ -> Number (matched number_syntax) in
  let whole = value 0 in
  skip_spaces ();
  if !at < String.length line then raise Malformed;
  whole

let rec write channel value =
  let put = output_string channel in
  let separated item = List.iteri (fun k x -> if k > 0 then put ","; item x) in
  let escaped c =
    if c < ' ' || c = '"' || c = '\\' then Printf.fprintf channel "\\u%04x" (Char.code c) else output_char channel c in
  match value with
  | Null -> put "null"
  | Bool b -> put (string_of_bool b)
  | Number digits -> put digits
  | Text text -> put "\""; String.iter escaped text; put "\""
  | List values -> put "["; separated (write channel) values; put "]"
  | Object fields ->
      put "{";
      separated (fun (key, x) -> write channel (Text key); put ":"; write channel x) fields;
      put "}"
