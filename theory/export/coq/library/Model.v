(* Every definition that an exported theorem uses. The other files of the library hold only proofs. *)
From Coq Require Export Reals List.
From Coq Require Fin.
From SVRG Require Import Choice.
Export ListNotations.
Open Scope R_scope.

(** Numbers. All are real, and a hypothesis says which are integers. In Coq, a / 0 is 0. *)

Definition integer (a : R) : Prop := exists z : Z, a = IZR z.
Definition floor (a : R) : R := IZR (Int_part a).
Definition ceiling (a : R) : R := - floor (- a).
Definition euler : R := exp 1.
Definition power (a p : R) : R :=
  if Rlt_dec 0 a then exp (p * ln a) else if Req_EM_T p (floor p) then powerRZ a (Int_part p) else 0.

Notation "'for' t 'from' a 'to' c , P" := (forall t : R, integer t -> a <= t -> t <= c -> P)
  (at level 200, t name, right associativity, only parsing).

(** Finite sums. [Sum m g] is g 0 + ... + g (m - 1). *)

Definition total {A} (l : list A) (g : A -> R) : R := fold_right (fun a s => g a + s) 0 l.
Definition count (m : R) : nat := Z.to_nat (Int_part m).
Definition indices (m : R) : list R := map INR (seq 0 (count m)).
Definition Sum (m : R) (g : R -> R) : R := total (indices m) g.

(** The problem: any number of differentiable functions, in any dimension. *)

Fixpoint coordinates (d : nat) : list (Fin.t d) :=
  match d with O => [] | S d => Fin.F1 :: map Fin.FS (coordinates d) end.

Class Problem := {
  dim : nat;
  size : nat;
  size_positive : size <> O;
  f_ : nat -> (Fin.t dim -> R) -> R;
  grad_ : nat -> (Fin.t dim -> R) -> Fin.t dim -> R;
  (* The derivative of f_i at u in each direction w is <grad f_i(u), w>. *)
  is_gradient : forall i u w, (i < size)%nat ->
    derivable_pt_lim (fun h => f_ i (fun k => u k + h * w k)) 0
                     (total (coordinates dim) (fun k => grad_ i u k * w k))
}.

(** The draws. A time is a list of numbers, and times are ordered lexicographically. *)

Definition Time := list R.
Fixpoint earlier (s t : Time) : Prop :=
  match s, t with
  | _, [] => False
  | [], _ => True
  | a :: s, c :: t => a < c \/ a = c /\ earlier s t
  end.

Inductive Draw :=
  | Index (t : Time) (slot : nat) (* a uniform component *)
  | Toss (t : Time) (p : R)       (* 1 with probability p, and else 0 *)
  | Pick (t : Time) (last : nat). (* uniform on 0, ..., last: for a random start or output *)
Definition time (a : Draw) : Time := match a with Index t _ | Toss t _ | Pick t _ => t end.

Definition same_draw (a c : Draw) : {a = c} + {a <> c}.
Proof. decide equality; auto using Nat.eq_dec, Req_EM_T, (list_eq_dec Req_EM_T). Qed.

(* An outcome gives every draw a value. A random quantity is a function that reads finitely many of them. *)
Definition Outcome := Draw -> nat.
Definition set (ω : Outcome) (a : Draw) (v : nat) : Outcome := fun c => if same_draw c a then v else ω c.
Definition reads {A} (l : list Draw) (g : Outcome -> A) : Prop :=
  forall ω ω', (forall a, In a l -> ω a = ω' a) -> g ω = g ω'.
Definition uses {A} (allowed : Draw -> Prop) (g : Outcome -> A) : Prop :=
  exists l, (forall a, In a l -> allowed a) /\ reads l g.

Section Model.
Context {problem : Problem}.

Definition n : R := INR size.
Record Component := { number :> nat; in_range : (number < size)%nat }.
Definition component (v : nat) : Component := {| in_range := Nat.mod_upper_bound v size size_positive |}.
Definition Mean (g : Component -> R) : R := total (map component (seq 0 size)) g / n.

(* The mean of h over the values of one draw. *)
Definition law (a : Draw) (h : nat -> R) : R :=
  match a with
  | Index _ _ => total (seq 0 size) h / n
  | Toss _ p => let p := Rmax 0 (Rmin p 1) in p * h 1%nat + (1 - p) * h 0%nat
  | Pick _ last => total (seq 0 (S last)) h / INR (S last)
  end.

(* The expectation averages over each draw that g reads, one after another: the draws are independent. *)
Fixpoint over (l : list Draw) (g : Outcome -> R) (ω : Outcome) : R :=
  match l with [] => g ω | a :: l => law a (fun v => over l g (set ω a v)) end.
Definition E (g : Outcome -> R) : R := the (fun e => exists l, reads l g /\ e = over l g (fun _ => O)).

Definition index (t : Time) (ω : Outcome) (slot : nat) : Component := component (ω (Index t slot)).
Definition batch (b : R) (t : Time) (ω : Outcome) : list Component := map (index t ω) (seq 0 (count b)).
Definition Batch (b : R) (t : Time) (ω : Outcome) (g : Component -> R) : R := total (batch b t ω) g / b.
Definition Hit (b : R) (t : Time) (ω : Outcome) (i : Component) : R :=
  if existsb (fun j : Component => Nat.eqb j i) (batch b t ω) then 1 else 0.
Definition Coin (p : R) (t : Time) (ω : Outcome) : R := if ω (Toss t p) then 0 else 1.

(** Vectors. Sums, means and expectations of vectors are taken in each coordinate. *)

Definition Coordinate := Fin.t dim.
Definition Vec := Coordinate -> R.
Definition Coordinates (g : Coordinate -> R) : R := total (coordinates dim) g.
Definition dot (u w : Vec) : R := Coordinates (fun k => u k * w k).
Definition vzero : Vec := fun _ => 0.
Definition vadd (u w : Vec) : Vec := fun k => u k + w k.
Definition vsub (u w : Vec) : Vec := fun k => u k - w k.
Definition vscale (a : R) (u : Vec) : Vec := fun k => a * u k.
Definition vSum m (g : R -> Vec) : Vec := fun k => Sum m (fun t => g t k).
Definition vMean (g : Component -> Vec) : Vec := fun k => Mean (fun i => g i k).
Definition vBatch b t ω (g : Component -> Vec) : Vec := fun k => Batch b t ω (fun i => g i k).
Definition vE (g : Outcome -> Vec) : Vec := fun k => E (fun ω => g ω k).

Definition f (u : Vec) : R := Mean (fun i => f_ i u).
Definition grad (u : Vec) : Vec := vMean (fun i => grad_ i u).

(* Iterates: a random vector for each time, which reads only draws of earlier times. *)
Record Sequence := {
  iterate :> Time -> Outcome -> Vec;
  adapted : forall t, uses (fun a => earlier (time a) t) (iterate t)
}.
End Model.

Infix "+v" := vadd (at level 50, left associativity).
Infix "-v" := vsub (at level 50, left associativity).
Infix "*v" := vscale (at level 40, left associativity).
Notation sq u := (dot u u).
