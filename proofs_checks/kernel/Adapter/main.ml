(* One request a line in, and one reply a line out (PROTOCOL-1). *)
open Json

let answer request =
  match (List.assoc_opt "op" request, List.assoc_opt "input" request) with
  | Some (Text op), ((None | Some (Null | Object _)) as input) -> (
      match (List.assoc_opt op Ops.all, input) with
      | Some (allowed, handler), Some (Object _ as given) -> handler (Wire.fields allowed given)
      | Some (_, handler), _ -> handler []
      | None, _ -> Wire.refuse "unknown_op" "This adapter has no such op. `hello` lists its ops.")
  | _ -> Wire.refuse "invalid_request" "A request has an op, and an object as its input."

let reply line =
  let error code message = ("error", Object [ ("code", Text code); ("message", Text message) ]) in
  match Json.parse line with
  | exception Malformed -> [ ("id", Null); error "invalid_json" "The line is not JSON." ]
  | Object request ->
      [ ("id", Option.value (List.assoc_opt "id" request) ~default:Null);
        (try ("output", Object (answer request)) with
         | Wire.Refused (code, message) -> error code message
         | fault -> error "internal_error" (Printexc.to_string fault)) ]
  | _ -> [ ("id", Null); error "invalid_request" "A request is an object." ]

let () =
  try
    while true do
      let line = input_line stdin in
      if String.trim line <> "" then (Json.write stdout (Object (reply line)); print_newline ())
    done
  with End_of_file -> ()
