(* The main result of Reddi, Hefny, Sra, Poczos and Smola (2016), Corollary 4: on a smooth nonconvex sum,
   SVRG reaches E |grad f|^2 <= eps within O(n + n^(2/3) / eps) oracle calls.
   This file is all that has to be read. Its statement uses Coq's standard library alone. *)
From Coq Require Import Reals List.
From Coq Require Fin.
From SVRG Require standalone.Bridge. (* Not imported: only the proof at the end uses it. *)
Import ListNotations.
Open Scope R_scope.

Definition sum {A} (l : list A) (g : A -> R) : R := fold_right (fun a s => g a + s) 0 l.
Definition mean (k : nat) (g : nat -> R) : R := sum (seq 0 k) g / INR k.
Fixpoint coordinates (d : nat) : list (Fin.t d) :=
  match d with O => [] | S d => Fin.F1 :: map Fin.FS (coordinates d) end.

Section SVRG.
(* Vectors of any dimension d, and f = (f_0 + ... + f_(n-1)) / n. *)
Variables d n : nat.
Let vector := Fin.t d -> R.
Variables (f_ : nat -> vector -> R) (grad_ : nat -> vector -> vector).

Definition dot (u w : vector) : R := sum (coordinates d) (fun k => u k * w k).
Definition norm (u : vector) : R := sqrt (dot u u).
Definition f (x : vector) : R := mean n (fun i => f_ i x).
Definition grad (x : vector) : vector := fun k => mean n (fun i => grad_ i x k).

(* grad_ i is the gradient of f_ i, and it is L-Lipschitz. *)
Variable L : R.
Definition smooth : Prop := forall i x y, (i < n)%nat ->
  derivable_pt_lim (fun h => f_ i (fun k => x k + h * y k)) 0 (dot (grad_ i x) y) /\
  norm (fun k => grad_ i x k - grad_ i y k) <= L * norm (fun k => x k - y k).

(* The start, and the paper's step size and epoch length. *)
Variable x0 : vector.
Let eta : R := 1 / (4 * L * Rpower (INR n) (2 / 3)).
Let m : nat := 4 * n / 3.

(* The iterate and the snapshot after one step for each index drawn; the latest index comes first.
   After every m steps, the snapshot moves to the iterate. *)
Fixpoint svrg (drawn : list nat) : vector * vector :=
  match drawn with
  | [] => (x0, x0)
  | i :: earlier =>
      let x := fst (svrg earlier) in let y := snd (svrg earlier) in
      let next := fun k => x k - eta * (grad_ i x k - grad_ i y k + grad y k) in
      (next, if (length drawn mod m =? 0)%nat then next else y)
  end.

(* The mean of g over all n^t sequences of t indices. *)
Fixpoint expectation (t : nat) (g : list nat -> R) : R :=
  match t with O => g [] | S t => expectation t (fun drawn => mean n (fun i => g (i :: drawn))) end.

(* An epoch computes one full gradient, and two components' gradients at each of its m steps. *)
Definition calls (epochs : nat) : nat := epochs * (n + 2 * m).

Theorem main_result (Delta eps : R) (epochs : nat) :
  n <> O -> 0 < L -> smooth -> 0 < Delta -> (forall x, f x0 - f x <= Delta) -> 0 < eps <= 1 / 2 ->
  (* The number of epochs is this quotient, rounded up. *)
  INR epochs - 1 < 40 * L * Delta * Rpower (INR n) (2 / 3) / (eps * INR m) <= INR epochs ->
  INR (calls epochs) <= (4 + 140 * L * Delta) * (INR n + Rpower (INR n) (2 / 3) / eps) /\
  (* The output is the iterate after t steps, for a uniform t < epochs * m. *)
  mean (epochs * m) (fun t => expectation t (fun drawn => norm (grad (fst (svrg drawn))) ^ 2)) <= eps.
Proof.
  intros Hn HL H. pose (problem := Model.Build_Problem d n Hn f_ grad_ (fun i x y Hi => proj1 (H i x y Hi))).
  exact (@Bridge.main_result problem L Delta eps x0 epochs HL (fun i x y Hi => proj2 (H i x y Hi))).
Qed.
End SVRG.

Print Assumptions main_result.
