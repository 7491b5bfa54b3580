(* All that an exported proof imports: the library, and the small steps that hold a proof together. *)
From Coq Require Export Lra FunctionalExtensionality.
From SVRG Require Export Model Numbers Sums Expectation Tower Axioms.

(** A weighted sum of facts, built up one term at a time *)

Lemma plus_le {m a c s} : 0 <= m -> a <= c -> 0 <= s -> 0 <= m * (c - a) + s.
Proof. nra. Qed.
Lemma plus_lt {m a c s} : 0 < m -> a < c -> 0 <= s -> 0 < m * (c - a) + s.
Proof. nra. Qed.
Lemma plus_eq m {a c s} : a = c -> 0 <= s -> 0 <= m * (c - a) + s.
Proof. intros ->. lra. Qed.
Lemma plus_zero m {a c s} : a = c -> 0 = s -> 0 = m * (c - a) + s.
Proof. intros ->. lra. Qed.
Lemma plus_nothing a {s c} : 0 = s -> a + s = c -> a = c.
Proof. lra. Qed.
Lemma slack_le a c {s} : 0 <= s -> c - a = s -> a <= c.
Proof. lra. Qed.
Lemma slack_lt a c {s} : 0 < s -> c - a = s -> a < c.
Proof. lra. Qed.
Lemma slack_eq a c {s} : 0 = s -> c - a = s -> a = c.
Proof. lra. Qed.

Lemma restate {A} (related : A -> A -> Prop) {a a' c c'} : related a c -> a = a' -> c = c' -> related a' c'.
Proof. now intros H <- <-. Qed.
Lemma everywhere {A B C D} (F : (A -> B -> C) -> D) g h : (forall a b, g a b = h a b) -> F g = F h.
Proof. intros. apply pointwise. intro. now apply functional_extensionality. Qed.
Lemma either a c {P : Prop} : (a <= c -> P) -> (c < a -> P) -> P.
Proof. destruct (Rle_lt_dec a c); auto. Qed.
Lemma weaken {a c} : a < c -> a <= c.
Proof. lra. Qed.
Lemma nonzero {a} : 0 < a -> a <> 0.
Proof. lra. Qed.

(* Closes an identity of fractions whose denominators are products of variables. *)
Ltac identity := field; repeat split; first [assumption | lra].
Ltac side_condition := first [intros; lra | fail 1 "a side condition is not proved"].
Ltac extremes := intros; unfold Rmax, Rmin; repeat destruct Rle_dec; lra.

(* For a sequence that a proof mentions and its statement does not. *)
Definition constant {problem : Problem} : Sequence := {| adapted t := uses_const _ vzero |}.

(* For speed alone: when Coq compares two terms, it should unfold these last. *)
Global Strategy 50 [dot vzero vadd vsub vscale vSum vMean vBatch vE f grad].
Global Strategy 100 [total Rminus Rdiv].
Global Strategy 200 [E Sum Mean Batch Coordinates Hit Coin floor ceiling power euler exp ln Rmax Rmin pow IZR n].
Global Strategy 200 [uses alike integer].
