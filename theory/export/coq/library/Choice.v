(* The one real number that has a property, from the completeness of the reals and no axiom of choice. *)
From Coq Require Import Reals Classical Lra.
Open Scope R_scope.

Lemma description (P : R -> Prop) : {a | forall c, P c -> (forall d, P d -> d = c) -> a = c}.
Proof.
  pose (only c := P c /\ forall d, P d -> d = c).
  pose (Q a := only a \/ a = 0 /\ ~ exists c, only c).
  assert (single : exists c, Q c /\ forall d, Q d -> d = c).
  { destruct (classic (exists c, only c)) as [[c Hc] | none].
    - exists c. split; [now left |]. intros d [[Hd _] | [_ []]]; [now apply Hc | now exists c].
    - exists 0. split; [now right |]. intros d [Hd | [Hd _]]; [destruct none; now exists d | easy]. }
  destruct (completeness Q) as [a [above least]].
  - destruct single as [c [_ H]]. exists c. intros d Hd. right. auto.
  - destruct single as [c [H _]]. now exists c.
  - exists a. intros c Hc unique. assert (Q c) by now left. apply Rle_antisym; [| now apply above].
    destruct single as [e [_ He]]. apply least. intros d Hd. right. now rewrite (He d), (He c).
Qed.

Definition the (P : R -> Prop) : R := proj1_sig (description P).

Lemma the_value (P : R -> Prop) c : P c -> (forall d, P d -> d = c) -> the P = c.
Proof. exact (proj2_sig (description P) c). Qed.
