(* Integers, rounding and powers. *)
From Coq Require Import Lra Lia.
From SVRG Require Import Model.

Lemma integer_IZR z : integer (IZR z).
Proof. now exists z. Qed.
Lemma integer_INR k : integer (INR k).
Proof. rewrite INR_IZR_INZ. apply integer_IZR. Qed.
Lemma integer_add {a c} : integer a -> integer c -> integer (a + c).
Proof. intros [y ->] [z ->]. rewrite <- plus_IZR. apply integer_IZR. Qed.
Lemma integer_neg {a} : integer a -> integer (- a).
Proof. intros [z ->]. rewrite <- opp_IZR. apply integer_IZR. Qed.
Lemma integer_sub {a c} : integer a -> integer c -> integer (a - c).
Proof. intros. now apply integer_add, integer_neg. Qed.
Lemma integer_mul {a c} : integer a -> integer c -> integer (a * c).
Proof. intros [y ->] [z ->]. rewrite <- mult_IZR. apply integer_IZR. Qed.
Lemma integer_pow k {a} : integer a -> integer (a ^ k).
Proof. intros [z ->]. rewrite pow_IZR. apply integer_IZR. Qed.
Lemma integer_max {a c} : integer a -> integer c -> integer (Rmax a c).
Proof. now apply Rmax_case. Qed.
Lemma integer_min {a c} : integer a -> integer c -> integer (Rmin a c).
Proof. now apply Rmin_case. Qed.
Lemma integer_floor a : integer (floor a).
Proof. apply integer_IZR. Qed.
Lemma integer_ceiling a : integer (ceiling a).
Proof. apply integer_neg, integer_floor. Qed.

Lemma integer_gap a c : integer a -> integer c -> a < c -> a + 1 <= c.
Proof. intros [y ->] [z ->] H%lt_IZR. rewrite <- plus_IZR. apply IZR_le. lia. Qed.

Lemma floor_bounds a : a - 1 < floor a <= a.
Proof. unfold floor. destruct (base_Int_part a). lra. Qed.
Lemma ceiling_bounds a : a <= ceiling a < a + 1.
Proof. unfold ceiling. destruct (floor_bounds (- a)). lra. Qed.

Lemma floor_is z a : integer z -> z <= a < z + 1 -> floor a = z.
Proof.
  intros Hz H. destruct (floor_bounds a), (Rtotal_order (floor a) z) as [C | [C | C]]; auto;
    apply integer_gap in C; auto using integer_floor; lra.
Qed.
Lemma ceiling_is z a : integer z -> z - 1 < a <= z -> ceiling a = z.
Proof. intros. unfold ceiling. rewrite (floor_is (- z)); auto using integer_neg; lra. Qed.
Lemma floor_shift z a : integer z -> floor (z + a) = z + floor a.
Proof. intros. destruct (floor_bounds a). apply floor_is; [auto using integer_add, integer_floor | lra]. Qed.
Lemma ceiling_shift z a : integer z -> ceiling (z + a) = z + ceiling a.
Proof.
  intros. destruct (ceiling_bounds a). apply ceiling_is; [auto using integer_add, integer_ceiling | lra].
Qed.

Lemma whole_part z : Int_part (IZR z) = z.
Proof. apply eq_IZR, floor_is; [apply integer_IZR | lra]. Qed.
Lemma count_INR k : count (INR k) = k.
Proof. unfold count. rewrite INR_IZR_INZ, whole_part. apply Nat2Z.id. Qed.
Lemma natural m : integer m -> 0 <= m -> exists k, m = INR k.
Proof. intros [z ->] H%le_IZR. exists (Z.to_nat z). now rewrite INR_IZR_INZ, Z2Nat.id. Qed.
Lemma below_count k m : (k < count m)%nat -> INR k <= m - 1.
Proof.
  unfold count. intros H. destruct (floor_bounds m) as [_ F]. unfold floor in F.
  assert (Z.of_nat k + 1 <= Int_part m)%Z as B%IZR_le by lia.
  rewrite plus_IZR, <- INR_IZR_INZ in B. lra.
Qed.

Lemma induction_upto m (P : R -> Prop) :
  P 0 -> (for t from 0 to m - 1, P t -> P (t + 1)) -> for t from 0 to m, P t.
Proof.
  intros base step t Ht H. destruct (natural t Ht H) as [k ->]. clear Ht H.
  induction k; [easy |]. rewrite S_INR. intros.
  apply step; [apply integer_INR | apply pos_INR | lra | apply IHk; lra].
Qed.

(** Powers *)

Lemma power_exp a p : 0 < a -> power a p = exp (p * ln a).
Proof. unfold power. now destruct Rlt_dec. Qed.
Lemma power_whole a z : power a (IZR z) = powerRZ a z.
Proof.
  unfold power, floor. rewrite whole_part.
  destruct Rlt_dec; [symmetry; now apply powerRZ_Rpower | now destruct Req_EM_T].
Qed.
Lemma power_nat a k : power a (IZR (Z.of_nat k)) = a ^ k.
Proof. now rewrite power_whole, pow_powerRZ. Qed.
Lemma power_negative a k : power a (- IZR (Z.of_nat k)) = / a ^ k.
Proof. now rewrite <- opp_IZR, power_whole, powerRZ_neg', pow_powerRZ. Qed.
Lemma power_0 a : power a 0 = 1.
Proof. exact (power_nat a 0). Qed.
Lemma power_1 a : power a 1 = a.
Proof. rewrite <- (pow_1 a) at 2. exact (power_nat a 1). Qed.
Lemma power_of_0 p : p <> 0 -> power 0 p = 0.
Proof.
  unfold power, floor. destruct Rlt_dec; [lra |]. destruct Req_EM_T as [H |]; [| easy].
  destruct (Int_part p); simpl; intros; rewrite ?pow_i, ?Rinv_0 by apply Pos2Nat.is_pos; easy.
Qed.
Lemma power_of_1 p : power 1 p = 1.
Proof. rewrite power_exp, ln_1, Rmult_0_r by lra. apply exp_0. Qed.
Lemma power_pos a p : 0 < a -> 0 < power a p.
Proof. intros. rewrite power_exp by easy. apply exp_pos. Qed.
Lemma power_nonneg a p : 0 <= a -> 0 <= power a p.
Proof.
  intros [H | <-]; [left; now apply power_pos |].
  destruct (Req_dec p 0) as [-> |]; rewrite ?power_0, ?power_of_0; lra.
Qed.

Lemma power_add a p q : 0 < a -> power a (p + q) = power a p * power a q.
Proof. intros. now rewrite !power_exp, Rmult_plus_distr_r, exp_plus. Qed.
Lemma power_mul a c p : 0 <= a -> 0 <= c -> power (a * c) p = power a p * power c p.
Proof.
  destruct (Req_dec p 0) as [-> | Hp]; [rewrite !power_0; lra |].
  intros [Ha | <-] [Hc | <-]; rewrite ?Rmult_0_l, ?Rmult_0_r, ?power_of_0 by easy; try lra.
  rewrite !power_exp, ln_mult, Rmult_plus_distr_l, exp_plus; nra.
Qed.
Lemma power_power a q p : 0 <= a -> power (power a q) p = power a (q * p).
Proof.
  intros [Ha | <-].
  - rewrite !(power_exp a), power_exp, ln_exp by auto using exp_pos. f_equal. ring.
  - destruct (Req_dec q 0) as [-> | Hq]; [now rewrite Rmult_0_l, power_0, power_of_1 |].
    destruct (Req_dec p 0) as [-> | Hp]; [now rewrite Rmult_0_r, !power_0 |].
    rewrite !power_of_0; auto.
Qed.
Lemma power_pow a k p : 0 <= a -> power (a ^ k) p = power a (IZR (Z.of_nat k) * p).
Proof. rewrite <- power_nat. apply power_power. Qed.
Lemma power_inv a p : 0 <= a -> power (/ a) p = power a (- p).
Proof.
  intros. rewrite <- (pow_1 a), <- power_negative, power_power, pow_1 by easy. f_equal. simpl. ring.
Qed.
Lemma power_times a p k : 0 <= a -> power a (p * IZR (Z.of_nat k)) = power a p ^ k.
Proof. intros. now rewrite <- power_power, power_nat. Qed.
Lemma power_times_negative a p k : 0 <= a -> power a (p * - IZR (Z.of_nat k)) = / power a p ^ k.
Proof. intros. now rewrite <- power_power, power_negative. Qed.

Lemma euler_pos : 0 < euler.
Proof. apply exp_pos. Qed.
Lemma ln_euler : ln euler = 1.
Proof. apply ln_exp. Qed.
Lemma exp_power a : exp a = power euler a.
Proof. now rewrite power_exp, ln_euler, Rmult_1_r by apply euler_pos. Qed.
Lemma power_ln a p : 0 < a -> power euler (p * ln a) = power a p.
Proof. intros. now rewrite <- exp_power, power_exp. Qed.

Lemma inv_nonneg a : 0 <= a -> 0 <= / a.
Proof. intros [H | <-]; [left; now apply Rinv_0_lt_compat | rewrite Rinv_0; lra]. Qed.
Lemma inv_pow a k : / a ^ k = (/ a) ^ k.
Proof. symmetry. apply pow_inv. Qed.
