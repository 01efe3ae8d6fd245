(* Euler-Maclaurin for y^(-s), as telescoping inequalities. Cut after a positive term it is an upper
   bound, and after a negative one a lower bound. In the standard library's notation. *)
Require Import Reals Lra.
From Coquelicot Require Import Coquelicot.
Local Open Scope R_scope.

(* The Hurwitz function zeta(s, y) is at most y^(-s) times this. *)
Definition em (s y : R) : R := y / (s - 1) + 1 / 2
  + s / (12 * y) * (1 - (s + 1) * (s + 2) / (y * y) / 60 * (1 - (s + 3) * (s + 4) / (y * y) / 42)).

(* It is at least y^(-s) times this. *)
Definition em_low (s y : R) : R := y / (s - 1) + 1 / 2
  + s / (12 * y) * (1 - (s + 1) * (s + 2) / (y * y) / 60).

Lemma em_ge0 s y : 1 < s -> 0 < y -> 0 <= em s y.
Proof.
intros s_gt1 y_gt0; unfold em.
assert (0 < / (y * y)) by (apply Rinv_0_lt_compat; nra).
set (a := (s + 1) * (s + 2) / (y * y)); set (b := (s + 3) * (s + 4) / (y * y)).
assert (0 <= a) by (apply Rmult_le_pos; nra).
assert (a <= b) by (apply Rmult_le_compat_r; nra).
assert (0 <= 1 - a / 60 * (1 - b / 42)) by (generalize (Rle_0_sqr (a - 21)); unfold Rsqr; nra).
assert (0 < y / (s - 1)) by (apply Rdiv_lt_0_compat; lra).
assert (0 < s / (12 * y)) by (apply Rdiv_lt_0_compat; lra).
nra.
Qed.

Lemma em_low_le s y : 1 < s -> 1 <= y -> em_low s y <= y / (s - 1) + s.
Proof.
intros s_gt1 y_ge1; unfold em_low.
assert (0 < / (y * y)) by (apply Rinv_0_lt_compat; nra).
assert (0 <= (s + 1) * (s + 2) / (y * y)) by (apply Rmult_le_pos; nra).
assert (0 < s / (12 * y)) by (apply Rdiv_lt_0_compat; lra).
assert (s / (12 * y) <= s / 2) by (apply Rle_div_l; nra).
nra.
Qed.

Section Step.
Variables s y : R.
Hypotheses (s_gt1 : 1 < s) (y_gt0 : 0 < y).
Let f k t := exp (- s * ln (y + t)) / (y + t) ^ k.

(* G' = P f_k on [0, 1]. Integrating by parts with Q' = P moves on to f_(k+1). *)
Let primitive k G P := forall t, 0 <= t <= 1 -> is_derive G t (P t * f k t).
Lemma by_parts Q k G P : primitive k G P -> (forall t : R, is_derive Q t (P t)) ->
  primitive (S k) (fun t => G t - Q t * f k t) (fun t => (s + INR k) * Q t).
Proof.
intros GP QP t t_01; apply is_derive_Reals.
replace (_ * f (S k) t)
  with (P t * f k t - (P t * f k t + Q t * (- (s + INR k) * f (S k) t))) by ring.
apply derivable_pt_lim_minus, derivable_pt_lim_mult; apply is_derive_Reals; auto.
assert ((y + t) ^ k <> 0) by (apply pow_nonzero; lra).
unfold f; auto_derive; [repeat split; lra|].
destruct k; [simpl; field; lra|]; cbn [pred pow] in *.
generalize (INR (S k)); intros n; field; split; [nra|lra].
Qed.

Lemma rises k G P : primitive k G P -> (forall t, 0 <= t * (1 - t) -> 0 <= P t) -> G 0 <= G 1.
Proof.
intros H sign; apply Rminus_le_0.
destruct (MVT_cor2 _ _ 0 1 Rlt_0_1 (fun t t_01 => proj1 (is_derive_Reals _ _ _) (H t t_01)))
  as [t [-> t_01]].
unfold f; repeat apply Rmult_le_pos; try lra; [apply sign; nra|left; apply exp_pos|].
left; apply Rinv_0_lt_compat, pow_lt; lra.
Qed.

Lemma start c :
  primitive 0 (fun t => c * 120960 * exp (- s * ln (y + t)) * (y + t) / (1 - s)) (fun _ =>
    c * 120960).
Proof. intros t t_01; unfold f; auto_derive; [lra|field; lra]. Qed.

(* The polynomials are the Bernoulli polynomials B_k(t)/k! times 120960. From the last of a proof,
   its value at 0 is taken off, so that it has one sign. *)
Ltac step H c Q := apply (by_parts (fun t => c * Q t)) in H;
  [cbv beta in H|clear; intros t; cbv beta; auto_derive; [easy|simpl INR; ring]].
Ltac five_steps H c :=
  step H c (fun t => 120960 * t - 60480);
  step H (c * s) (fun t => 60480 * t^2 - 60480 * t + 10080);
  step H (c * s * (s+1)) (fun t => 20160 * t^3 - 30240 * t^2 + 10080 * t);
  step H (c * s * (s+1) * (s+2)) (fun t => 5040 * t^4 - 10080 * t^3 + 5040 * t^2 - 168);
  step H (c * s * (s+1) * (s+2) * (s+3)) (fun t => 1008 * t^5 - 2520 * t^4 + 1680 * t^3 - 168 * t).
Ltac conclude H :=
  apply rises in H;
  [ apply Rminus_le; apply Rle_minus, (Rmult_le_compat_r (/ 120960)) in H; [|lra];
    rewrite (Rmult_0_l (/ 120960)) in H; refine (Rle_trans _ _ _ (Req_le _ _ _) H); clear H;
    unfold f, em, em_low; rewrite !Rplus_0_r; generalize (Rplus_lt_0_compat _ _ y_gt0 Rlt_0_1);
    generalize (y + 1); intros; field; lra
  | clear H; intros t; generalize (t * (1 - t)); intros; simpl INR;
    repeat apply Rmult_le_pos; try lra; nra ].

Lemma em_step :
  exp (- s * ln y) + exp (- s * ln (y + 1)) * em s (y + 1) <= exp (- s * ln y) * em s y.
Proof.
pose proof (start 1) as H; five_steps H 1.
step H (s * (s+1) * (s+2) * (s+3) * (s+4))
  (fun t => 168 * t^6 - 504 * t^5 + 420 * t^4 - 84 * t^2 + 4).
step H (s * (s+1) * (s+2) * (s+3) * (s+4) * (s+5))
  (fun t => 24 * t^7 - 84 * t^6 + 84 * t^5 - 28 * t^3 + 4 * t).
step H (s * (s+1) * (s+2) * (s+3) * (s+4) * (s+5) * (s+6))
  (fun t => (t * (1 - t)) ^ 2 * (3 * (t * (1 - t)) ^ 2 + 4 * (t * (1 - t)) + 2)).
conclude H.
Qed.

Lemma em_low_step :
  exp (- s * ln y) * em_low s y <= exp (- s * ln y) + exp (- s * ln (y + 1)) * em_low s (y + 1).
Proof.
pose proof (start (-1)) as H; five_steps H (-1).
step H (s * (s+1) * (s+2) * (s+3) * (s+4))
  (fun t => 84 * (t * (1 - t)) ^ 2 * (2 * (t * (1 - t)) + 1)).
conclude H.
Qed.
End Step.
