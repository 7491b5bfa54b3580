(* The tower rule: under E, the draws of one time may be averaged first. *)
From Coq Require Import Lra Lia FunctionalExtensionality.
From SVRG Require Import Model Numbers Sums Expectation.

Definition not_at (t : Time) (a : Draw) : Prop := time a <> t.
Definition no_coin_at (t : Time) (a : Draw) : Prop := match a with Toss s _ => s <> t | _ => True end.

Lemma earlier_differs s t : earlier s t -> s <> t.
Proof. intros H <-. induction s; simpl in H; [easy |]. destruct H as [| []]; [lra | auto]. Qed.
Lemma past_not_at s t : ~ earlier t s -> forall a, earlier (time a) s -> not_at t a.
Proof. now intros H a Ha <-. Qed.
Lemma past_no_coin_at s t : ~ earlier t s -> forall a, earlier (time a) s -> no_coin_at t a.
Proof. intros H [] Ha; try easy. now intros ->. Qed.

(* Shows that an iterate or a draw is clear of a time, by comparing the indices. *)
Ltac timing :=
  intros; first [ exact I
                | eapply past_not_at; [| eassumption] | eapply past_no_coin_at; [| eassumption]
                | apply earlier_differs ];
  cbn [earlier time]; lra.

Section Tower.
Context {problem : Problem} (t : Time).

(* g and h have the same expectation, whatever weight that does not read the draws of time t. *)
Definition alike (g h : Outcome -> R) : Prop :=
  finitary g /\ finitary h /\
  forall w, uses (not_at t) w -> E (fun ω => w ω * g ω) = E (fun ω => w ω * h ω).

Lemma alike_E {g h} : alike g h -> E g = E h.
Proof.
  intros (_ & _ & H). specialize (H _ (uses_const _ 1)).
  rewrite (pointwise E _ g), (pointwise E (fun ω => 1 * h ω) h) in H; auto using Rmult_1_l.
Qed.
Lemma alike_refl {g} : finitary g -> alike g g.
Proof. easy. Qed.
Lemma alike_trans {g h k} : alike g h -> alike h k -> alike g k.
Proof. intros (? & _ & H) (_ & ? & H'). repeat split; auto. intros. now rewrite H, H'. Qed.
Lemma alike_ext {g h} g' h' : alike g h -> (forall ω, g' ω = g ω) -> (forall ω, h' ω = h ω) -> alike g' h'.
Proof. now intros H ->%functional_extensionality ->%functional_extensionality. Qed.
Lemma alike_from g {h k} : alike h k -> (forall ω, g ω = h ω) -> alike g k.
Proof. intros H same. now apply (alike_ext _ _ H). Qed.

Lemma alike_add {g g' h h'} : alike g g' -> alike h h' -> alike (fun ω => g ω + h ω) (fun ω => g' ω + h' ω).
Proof.
  intros (? & ? & Hg) (? & ? & Hh). repeat split; try now apply (uses_two Rplus). intros w Hw.
  assert (split : forall g h, finitary g -> finitary h ->
    E (fun ω => w ω * (g ω + h ω)) = E (fun ω => w ω * g ω) + E (fun ω => w ω * h ω)).
  { intros. apply uses_finitary in Hw. rewrite <- (linear_add E_linear) by now apply (uses_two Rmult).
    apply pointwise. intro. ring. }
  now rewrite !split, Hg, Hh.
Qed.
Lemma alike_scale {c g h} : uses (not_at t) c -> alike g h -> alike (fun ω => c ω * g ω) (fun ω => c ω * h ω).
Proof.
  intros Hc (? & ? & H'). pose proof (uses_finitary Hc). repeat split; try now apply (uses_two Rmult).
  intros w Hw. specialize (H' _ (uses_two Rmult Hw Hc)). simpl in H'.
  etransitivity; [| etransitivity; [exact H' |]]; apply pointwise; intro; ring.
Qed.
Lemma alike_total {A} (l : list A) g h : (forall a, In a l -> alike (g a) (h a)) ->
  alike (fun ω => total l (fun a => g a ω)) (fun ω => total l (fun a => h a ω)).
Proof. induction l; simpl; intros; [apply alike_refl, uses_const | apply alike_add; auto]. Qed.
Lemma alike_divide {g h} b : alike g h -> alike (fun ω => g ω / b) (fun ω => h ω / b).
Proof. intros H. apply (alike_ext _ _ (alike_scale (uses_const _ (/ b)) H)); intro; apply Rmult_comm. Qed.
Lemma alike_Coordinates g h : (forall k, alike (g k) (h k)) ->
  alike (fun ω => Coordinates (fun k => g k ω)) (fun ω => Coordinates (fun k => h k ω)).
Proof. intros. now apply alike_total. Qed.
Lemma alike_Mean g h : (forall i, alike (g i) (h i)) ->
  alike (fun ω => Mean (fun i => g i ω)) (fun ω => Mean (fun i => h i ω)).
Proof. intros. now apply alike_divide, alike_total. Qed.

Lemma clear_of {A} a (g : Outcome -> A) : time a = t -> uses (not_at t) g -> uses (fun c => c <> a) g.
Proof. intros H. apply uses_more. unfold not_at. congruence. Qed.

(* One draw, on which the rest does not depend, may be replaced by the mean over its values. *)
Lemma alike_draw a (g : nat -> Outcome -> R) :
  time a = t -> finitary (fun ω => g (ω a) ω) -> (forall v, uses (fun c => c <> a) (g v)) ->
  alike (fun ω => g (ω a) ω) (fun ω => law a (fun v => g v ω)).
Proof.
  intros now_ fin rest. apply (@alike_ext (fun ω => g (ω a) ω) (average a (fun ω => g (ω a) ω))); [| easy |].
  - repeat split; [easy | destruct fin as (l & ? & ?); exists l; auto using reads_average |].
    intros w Hw. rewrite <- (E_average a) by (apply (uses_two Rmult); [exact (uses_finitary Hw) | easy]).
    apply pointwise. intro ω. unfold average. rewrite <- (linear_scale (law_linear a)) by easy.
    apply pointwise. intro. now rewrite (ignores w) by now apply clear_of.
  - intro ω. unfold average. apply pointwise. intro v. now rewrite set_same, ignores.
Qed.

Theorem alike_Coin p (g : R -> Outcome -> R) : 0 <= p -> p <= 1 -> (forall c, uses (no_coin_at t) (g c)) ->
  alike (fun ω => g (Coin p t ω) ω) (fun ω => p * g 1 ω + (1 - p) * g 0 ω).
Proof.
  intros ? ? rest. eapply alike_ext; [apply (alike_draw (Toss t p) (fun v => g (if v then 0 else 1))) | |].
  - easy.
  - apply (uses_ext (fun ω => if ω (Toss t p) then g 0 ω else g 1 ω)); [now intro ω; destruct (ω _) |].
    exact (uses_two (fun (v : nat) s => if v then fst s else snd s) (uses_draw any _ I)
                    (uses_finitary (uses_two pair (rest 0) (rest 1)))).
  - intro v. eapply uses_more, rest. now intros a Ha ->.
  - easy.
  - intro ω. simpl. now rewrite Rmin_left, Rmax_right.
Qed.

Lemma alike_index slot (g : Component -> Outcome -> R) : (forall i, uses (fun c => c <> Index t slot) (g i)) ->
  alike (fun ω => g (index t ω slot) ω) (fun ω => Mean (fun i => g i ω)).
Proof.
  intros rest. eapply alike_ext; [apply (alike_draw (Index t slot) (fun v => g (component v))) | |]; try easy.
  - exact (uses_two (fun i h => h i) (@uses_index _ any t slot I) (uses_finitary (uses_components g rest))).
  - intro ω. unfold Mean. now rewrite total_map.
Qed.

Lemma Batch_slots k ω g : Batch (INR k) t ω g = total (seq 0 k) (fun slot => g (index t ω slot)) / INR k.
Proof. unfold Batch, batch. now rewrite count_INR, total_map. Qed.

Theorem alike_Batch b g : integer b -> 0 < b -> (forall i, uses (not_at t) (g i)) ->
  alike (fun ω => Batch b t ω (fun i => g i ω)) (fun ω => Mean (fun i => g i ω)).
Proof.
  intros Hb ? known. destruct (natural b Hb) as [k ->]; [lra |].
  eapply alike_ext; [eapply (alike_divide (INR k)), (alike_total (seq 0 k)) | |].
  - intros slot _. apply (alike_index slot g). intro. now apply clear_of.
  - intro. apply Batch_slots.
  - intro. simpl. rewrite total_const, seq_length. field. lra.
Qed.

(* Of the b^2 pairs of slots, b pair an index with itself. The others are independent. *)
Theorem alike_Batches b g h :
  integer b -> 0 < b -> (forall i, uses (not_at t) (g i)) -> (forall i, uses (not_at t) (h i)) ->
  alike (fun ω => Batch b t ω (fun i => g i ω) * Batch b t ω (fun i => h i ω))
        (fun ω => (1 - / b) * (Mean (fun i => g i ω) * Mean (fun i => h i ω))
                  + / b * Mean (fun i => g i ω * h i ω)).
Proof.
  intros Hb ? Hg Hh. destruct (natural b Hb) as [k ->]; [lra |].
  pose (joint ω := Mean (fun i => g i ω * h i ω)).
  pose (apart ω := Mean (fun i => g i ω) * Mean (fun i => h i ω)).
  assert (pairs : forall j l, alike (fun ω => g (index t ω j) ω * h (index t ω l) ω)
                                    (fun ω => if Nat.eqb l j then joint ω else apart ω)).
  { intros j l. destruct (Nat.eqb_spec l j) as [-> | differ].
    - apply (alike_index j (fun i ω => g i ω * h i ω)). intro. now apply clear_of, (uses_two Rmult).
    - eapply alike_trans; [apply (alike_index l (fun i ω => g (index t ω j) ω * h i ω)) |].
      + intro i. apply (uses_two Rmult); [| now apply clear_of].
        apply (uses_two (fun i (h : Component -> R) => h i) (h := fun ω i => g i ω)).
        * apply uses_index. congruence.
        * now apply clear_of, uses_components.
      + eapply alike_ext; [eapply (alike_scale (uses_Mean h Hh)), (alike_index j g) | |]; intro.
        * now apply clear_of.
        * rewrite (linear_scale Mean_linear) by easy. apply Rmult_comm.
        * apply Rmult_comm. }
  eapply alike_ext; [eapply (alike_divide (INR k * INR k)), (alike_total (seq 0 k)) | |].
  - intros j _. apply (alike_total (seq 0 k)). intros l _. apply (pairs j l).
  - intro ω. simpl. rewrite !Batch_slots. symmetry.
    rewrite (total_ext _ _ (fun j => total (seq 0 k) (fun l => h (index t ω l) ω) * g (index t ω j) ω)).
    + rewrite (linear_scale (total_linear _)) by easy. field. lra.
    + intros. rewrite (linear_scale (total_linear _)) by easy. apply Rmult_comm.
  - intro ω. simpl. rewrite (total_ext _ _ (fun _ => joint ω + (INR k - 1) * apart ω)).
    + rewrite total_const, seq_length. unfold joint, apart. field. lra.
    + intros j [_ ?]%in_seq. now apply total_single.
Qed.

Theorem alike_Hit b i k : integer b -> 0 < b ->
  alike (fun ω => Hit b t ω i ^ S k) (fun _ => 1 - power (1 - 1 / n) b).
Proof.
  intros Hb ?. destruct (natural b Hb) as [slots ->]; [lra |].
  pose (missed (l : list Component) := if existsb (fun j : Component => Nat.eqb j i) l then 0 else 1).
  assert (all : forall l, NoDup l -> alike (fun ω => missed (map (index t ω) l)) (fun _ => (1 - 1 / n) ^ length l)).
  { induction 1 as [| slot l new _ IH]; [apply (alike_refl (uses_const _ 1)) |].
    eapply alike_trans; [apply (alike_index slot (fun j ω => missed (j :: map (index t ω) l))) |].
    - intro j. apply (uses_one (fun l => missed (j :: l))), uses_indices. congruence.
    - apply (alike_ext _ _ (alike_scale (uses_const _ (1 - 1 / n)) IH)); [| easy]. intro ω.
      unfold Mean. rewrite total_map, (total_ext _ _ (fun j => if Nat.eqb j i then 0 else missed (map (index t ω) l))).
      + rewrite total_single by apply in_range. fold n. field. apply Rgt_not_eq, n_pos.
      + intros j [_ ?]%in_seq. unfold missed. simpl. rewrite Nat.mod_small by easy. now destruct Nat.eqb. }
  specialize (all _ (seq_NoDup slots 0)).
  apply (alike_ext _ _ (alike_add (alike_refl (uses_const _ 1)) (alike_scale (uses_const _ (-1)) all))); intro.
  - unfold Hit, batch, missed. rewrite count_INR. destruct existsb; [rewrite pow1 | simpl]; ring.
  - rewrite INR_IZR_INZ, power_nat, seq_length. ring.
Qed.
End Tower.
