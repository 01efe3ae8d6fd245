(* The calculus of one variable that the proofs need, in the standard library's notation. *)
Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
Local Open Scope R_scope.
Notation is_integral f v := (@is_RInt R_NormedModule f 0 1 v).

Lemma int_const (v : R) : is_integral (fun _ => v) v.
Proof.
generalize (is_RInt_const 0 1 v); unfold scal; simpl; unfold mult; simpl.
now rewrite Rminus_0_r, Rmult_1_l.
Qed.
Lemma int_ext (f g : R -> R) v : (forall t, f t = g t) -> is_integral f v -> is_integral g v.
Proof. now intros same; apply is_RInt_ext. Qed.
Lemma int_plus (f g : R -> R) u v :
  is_integral f u -> is_integral g v -> is_integral (fun t => f t + g t) (u + v).
Proof. exact (is_RInt_plus f g 0 1 u v). Qed.
Lemma int_scale k (f : R -> R) v : is_integral f v -> is_integral (fun t => k * f t) (k * v).
Proof. exact (is_RInt_scal f 0 1 k v). Qed.
Lemma int_le (f g : R -> R) u v :
  (forall t, f t <= g t) -> is_integral f u -> is_integral g v -> u <= v.
Proof. intros fg fu gv; apply (is_RInt_le f g 0 1); auto; lra. Qed.
Lemma int_bounded (f : R -> R) v :
  is_integral f v -> exists B, forall t, 0 <= t <= 1 -> Rabs (f t) <= B.
Proof.
intros fv; destruct (ex_RInt_ub f 0 1 (ex_intro _ v fv)) as [B bound]; exists B.
rewrite Rmin_left, Rmax_right in bound by lra; exact bound.
Qed.

Lemma int_arc (f : R -> R) v a b m : 0 <= a -> a <= b -> b <= 1 -> (forall t, 0 <= f t) ->
  (forall t, a <= t -> t <= b -> m <= f t) -> is_integral f v -> (b - a) * m <= v.
Proof.
intros a_ge0 ab b_le1 f_ge0 large fv; assert (whole : ex_RInt f 0 1) by now exists v.
assert (upto_b := ex_RInt_Chasles_1 f 0 b 1 ltac:(lra) whole).
destruct (ex_RInt_Chasles_2 f 0 b 1 ltac:(lra) whole) as [right to_right].
destruct (ex_RInt_Chasles_1 f 0 a b ltac:(lra) upto_b) as [left to_left].
destruct (ex_RInt_Chasles_2 f 0 a b ltac:(lra) upto_b) as [middle on_arc].
assert (total : left + middle + right <= v).
{ apply (int_le f f); [intros; lra| |exact fv].
  exact (is_RInt_Chasles f 0 b 1 _ _ (is_RInt_Chasles f 0 a b _ _ to_left on_arc) to_right). }
assert (0 <= left) by (apply (is_RInt_ge_0 f 0 a); auto).
assert (0 <= right) by (apply (is_RInt_ge_0 f b 1); auto).
assert ((b - a) * m <= middle); [|lra].
apply (is_RInt_le (fun _ => m) f a b _ _ ab (is_RInt_const a b m) on_arc).
intros t between; apply large; lra.
Qed.

Lemma int_wave a b k : k <> 0 -> cos k = 1 -> sin k = 0 ->
  is_integral (fun t => a * cos (k * t) - b * sin (k * t)) 0.
Proof.
intros k_neq0 cos_k sin_k; pose (F t := (a * sin (k * t) + b * cos (k * t)) / k).
replace 0 with (minus (F 1) (F 0)) at 2.
- apply (is_RInt_derive F); intros t _.
  + unfold F; auto_derive; [easy|now field].
  + apply (ex_derive_continuous (fun t => a * cos (k * t) - b * sin (k * t))); now auto_derive.
- unfold F, minus, plus, opp; simpl; rewrite Rmult_1_r, Rmult_0_r, cos_k, sin_k, cos_0, sin_0; ring.
Qed.

Lemma int_exists (f : R -> R) : (forall eps, 0 < eps -> exists delta, 0 < delta /\
  forall s t, Rabs (s - t) < delta -> Rabs (f s - f t) <= eps) -> exists v, is_integral f v.
Proof.
intros uniform; apply (ex_RInt_continuous f 0 1); intros t _; apply continuity_pt_filterlim.
intros eps eps_gt0; destruct (uniform (eps / 2)) as [delta [delta_gt0 near]]; [lra|].
exists delta; split; [easy|]; intros s [_ st]; specialize (near s t st); simpl; unfold R_dist; lra.
Qed.

Lemma sin_small x : Rabs (sin x) <= Rabs x.
Proof.
destruct (MVT_abs sin cos 0 x (fun c _ => derivable_pt_lim_sin c)) as [c [mean _]].
rewrite sin_0, !Rminus_0_r in mean.
generalize (Rabs_le (cos c) 1 (COS_bound c)), (Rabs_pos x); nra.
Qed.
Lemma sin_away delta : 0 < delta -> exists m, 0 < m /\
  forall s, delta <= Rabs s -> 2 * Rabs s <= 1 -> m <= Rabs (sin (PI * s)).
Proof.
intros delta_gt0; pose proof PI_RGT_0 as pi_gt0.
destruct (Rle_lt_dec (2 * delta) 1); [|exists 1; split; intros; lra].
exists (sin (PI * delta)); split; [apply sin_gt_0; nra|]; intros s far near.
apply Rle_trans with (sin (PI * Rabs s)); [apply sin_incr_1; nra|].
unfold Rabs at 1; destruct (Rcase_abs s); [|apply Rle_abs].
rewrite <- Ropp_mult_distr_r, sin_neg; apply Rabs_maj2.
Qed.

Lemma pi_le_4 : PI <= INR 4.
Proof. generalize PI_4; simpl; lra. Qed.
Lemma exp_2_le_8 : exp (1 + 1) <= INR 8.
Proof.
assert (step : exp (1 / 16) <= 16 / 15).
{ generalize (exp_ineq1_le (- (1 / 16))), (exp_pos (1 / 16)), (exp_plus (1 / 16) (- (1 / 16))).
  rewrite Rplus_opp_r, exp_0; nra. }
replace (1 + 1) with (INR 32 * (1 / 16)) by (simpl; lra).
rewrite <- (ln_exp (1 / 16)); fold (Rpower (exp (1 / 16)) (INR 32));
  rewrite Rpower_pow by apply exp_pos.
apply Rle_trans with ((16 / 15) ^ 32); [|simpl; lra].
apply pow_incr; split; [left; apply exp_pos|exact step].
Qed.
