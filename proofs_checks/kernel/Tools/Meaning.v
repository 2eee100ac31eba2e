(* Prints theorems' types, and every definition of ours on which their meaning depends. Pins digest that text. *)
From Ltac2 Require Import Ltac2.
Import Constr.Unsafe.

(* The modules inside a file of Lemmas are instances of Interval's functors, and so belong to that library. *)
Ltac2 is_ours path :=
  if Ident.equal (List.hd path) @GraphGKP
  then (if Ident.equal (List.nth path 1) @Lemmas then Int.equal (List.length path) 4 else true) else false.

(* The terms that fix a name's meaning. A proof has only its type, since it does not unfold. *)
Ltac2 meaning reference :=
  let name := Env.instantiate reference in
  match reference with
  | Std.IndRef i =>
    let block := Ind.data i in
    let constructor k := Constr.type (Env.instantiate (Std.ConstructRef (Ind.get_constructor block k))) in
    Constr.type name :: List.init (Ind.nconstructors block) constructor
  | _ =>
    let only_it := { Std.rBeta := false; Std.rMatch := false; Std.rFix := false; Std.rCofix := false;
                     Std.rZeta := false; Std.rDelta := false; Std.rConst := [reference] } in
    [Constr.type name; Std.eval_cbv only_it name]
  end.

(* Calls [found] on each name in a term. *)
Ltac2 rec each_name found term :=
  let one := each_name found in
  let each terms := List.iter one (Array.to_list terms) in
  let bound binder := one (Constr.Binder.type binder) in
  match kind term with
  | Constant c _ => found term (Std.ConstRef c)
  | Ind i _ => found term (Std.IndRef i)
  | Constructor _ _ => one (Constr.type term)
  | App f arguments => one f; each arguments
  | Prod binder body => bound binder; one body
  | Lambda binder body => bound binder; one body
  | LetIn binder value body => bound binder; one value; one body
  | Cast value _ type => one value; one type
  | Case _ result _ value branches => one result; one value; each branches
  | Fix _ _ binders bodies => List.iter bound (Array.to_list binders); each bodies
  | CoFix _ binders bodies => List.iter bound (Array.to_list binders); each bodies
  | Proj _ value => one value
  | Array _ values default type => each values; one default; one type
  | _ => ()
  end.

Ltac2 is_new seen name :=
  if List.exist (Constr.equal name) (seen.(contents)) then false else (seen.(contents) := name :: seen.(contents); true).
Ltac2 say label term := Message.print (Message.concat (Message.of_string label) (Message.of_constr term)).

(* One entry for a name, and then one for each name of ours that it uses and that has none yet. *)
Ltac2 rec print_entry printed name parts :=
  let uses := { contents := [] } in let seen := { contents := [] } in
  say "@name " name; List.iter (say "") parts;
  List.iter (each_name (fun used reference =>
    if is_ours (Env.path reference) then
      (if is_new seen used then (say "@uses " used; uses.(contents) := (used, reference) :: uses.(contents)) else ())
    else ())) parts;
  List.iter (fun entry => let (used, reference) := entry in
    if is_new printed used then print_entry printed used (meaning reference) else ()) (uses.(contents)).

(* The theorems come as a tuple that starts with tt, which is also the name of each one's entry. *)
Ltac2 rec print_meanings printed theorems :=
  match kind theorems with
  | App _ parts =>
    print_meanings printed (Array.get parts 2); print_entry printed 'tt [Constr.type (Array.get parts 3)]
  | _ => ()
  end.
Ltac print_meanings := ltac2:(theorems |- print_meanings { contents := [] } (Option.get (Ltac1.to_constr theorems))).
