(* The L_2 error of Algorithm 3.1, without shifts, on a real trigonometric polynomial. *)
From MedianLattice Require Export Witnesses.

Lemma median_mono T (le : rel T) (f : T -> R) x0 v : (forall x y, (f x <= f y) = le x y) ->
  odd (size v) -> median (map f v) = f (nth x0 (sort le v) (size v)./2).
Proof.
move=> mono odd_v; rewrite /median size_map -(map_sort mono) (nth_map x0) // size_sort.
by move: (size v) odd_v; clear; lia.
Qed.

Section Polynomial.
Variables (d : nat) (alpha : R) (gamma : nat -> R) (N : nat) (L : R) (zs : seq gen).
Hypotheses (ok : valid d alpha gamma) (N_gt0 : (0 < N)%N).
Hypotheses (odd_zs : odd (size zs)) (size_zs : {in zs, forall z, size z = d}).
Notation r := (r alpha gamma).
Notation A := (A d alpha gamma L).
Notation outside := (outside d alpha gamma L).

(* The polynomial has the coefficients a(m), on the frequencies in P. *)
Variables (P : seq freq) (a : freq -> R).
Hypotheses (uniq_P : uniq P) (size_P : {in P, forall m, size m = d}).
Hypotheses (vanishes : forall m, m \notin P -> a m = 0) (even : forall m, a (flip m) = a m).

Definition squared_norm : R := \sum_(m <- P) a m ^+ 2 * r m.
(* By so much the median overestimates a(h). *)
Definition surplus (h : freq) : R :=
  median [seq \sum_(m <- P | (m != h) && alias N z h m) a m | z <- zs].
Definition squared_error : R := \sum_(h <- A) surplus h ^+ 2 + \sum_(m <- P | outside m) a m ^+ 2.

Hypothesis norm_gt0 : 0 < squared_norm.
Let k := (sqrt squared_norm)^-1.
Let c m := Complex (k * a m) 0.
Let f := trig P c.
Let k_gt0 : 0 < k. Proof. by rewrite /k. Qed.
Let kE : k ^+ 2 = squared_norm^-1. Proof. by rewrite exprVn sqr_sqrtr. Qed.

Let on_support (V : zmodType) S (g : freq -> C -> V) : uniq S -> {subset P <= S} ->
  (forall m, g m 0 = 0) -> \sum_(m <- S) g m (c m) = \sum_(m <- P) g m (c m).
Proof.
move=> uniq_S PS null; rewrite -(sum_subset _ uniq_P uniq_S PS) [RHS]big_mkcond.
by apply: eq_bigr => m _; case: ifPn => // /vanishes; rewrite /c => ->; rewrite mulr0 null.
Qed.
Let trigE S x : uniq S -> {subset P <= S} -> trig S c x = f x.
Proof.
by move=> uniq_S PS; apply: (@on_support _ S (fun m y => y * e (dotR m x))) => // m; apply: mul0r.
Qed.
Let f_expands : expands d f c.
Proof.
move=> x _; have [M0 inside] := in_some_box size_P.
by apply: (@ctends_eventually _ _ _ M0) (ctends_const _) => M /inside ?; rewrite trigE ?box_uniq.
Qed.
Let f_in_ball : korobov d alpha gamma f c 1.
Proof.
apply: (korobov_of_series ok) f_expands => M; have [M0 inside] := in_some_box size_P.
apply: le_trans (ler_sum_box _ _ _ (leq_addr M0 M)) _ => //.
rewrite (@on_support _ _ (fun m y => abs2 y * r m) (box_uniq d _) (inside _ (leq_addl M M0))).
  under eq_bigr do rewrite abs2_real exprMn -mulrA.
  by rewrite -mulr_sumr kE mulVf.
by move=> m; rewrite -sqr_cabs cabs0 expr0n mul0r.
Qed.

Let estimateE z h : z \in zs -> h \in A -> estimate N f z [::] h
  = Complex (k * (a h + \sum_(m <- P | (m != h) && alias N z h m) a m)) 0.
Proof.
move=> /size_zs size_z /size_in_A size_h; rewrite (estimate_trig N_gt0 size_z) //.
have unshifted m : dotR m [::] = 0 by case: m.
under eq_bigr do rewrite !unshifted subrr e0 mulr1.
apply/eqP; rewrite eq_complex Re_sum Im_sum /= big1_eq eqxx andbT -mulr_sumr; apply/eqP.
congr (_ * _); have [hP|hP] := boolP (h \in P).
  by rewrite big_mkcond (bigD1_seq h) //= alias_refl -big_mkcondr.
rewrite (vanishes hP) add0r big_seq_cond [RHS]big_seq_cond; apply: eq_bigl => m.
by case: eqP hP => // -> /negPf->.
Qed.
Let coefficientE h : h \in A -> coefficient N f zs [::] h = Complex (k * (a h + surplus h)) 0.
Proof.
move=> hA; pose sums := [seq \sum_(m <- P | (m != h) && alias N z h m) a m | z <- zs].
have -> : coefficient N f zs [::] h = cmedian [seq Complex (k * (a h + x)) 0 | x <- sums].
  rewrite /sums -map_comp -[in RHS](mkseq_nth [::] zs) -map_comp; congr cmedian.
  by apply/eq_in_map => i; rewrite mem_iota nth_nil => /(mem_nth [::]) z_zs; apply: estimateE.
have odd_sums : odd (size sums) by rewrite size_map.
rewrite cmedianE /=; congr Complex.
  by apply: (@median_mono _ <=%R _ 0) => // x y; rewrite ler_pM2l // lerD2l.
have most : majority (fun _ : R => 0 <= 0 :> R) sums.
  exact: sub_majority (below_median odd_sums id).
by apply/le_anti; rewrite median_le ?median_ge.
Qed.

Let residual_integral :
  integral d (fun x => abs2 (f x - approximation d alpha gamma N L f zs [::] x))
    (squared_error / squared_norm).
Proof.
pose S := A ++ [seq m <- P | outside m].
pose b m := if m \in A then Complex (- (k * surplus m)) 0 else c m.
have uniq_S : uniq S.
  rewrite cat_uniq A_uniq filter_uniq // andbT; apply/hasPn => m.
  by rewrite mem_filter => /andP[].
have size_S : {in S, forall m, size m = d}.
  by move=> m; rewrite mem_cat => /orP[/size_in_A//|]; rewrite mem_filter => /andP[_ /size_P].
have PS : {subset P <= S}.
  by move=> m mP; rewrite mem_cat [X in _ || X]mem_filter mP andbT orbN.
have -> : squared_error / squared_norm = \sum_(m <- S) abs2 (b m).
  rewrite mulrC -kE mulrDr !mulr_sumr big_cat; congr (_ + _).
    by apply: eq_big_seq => h hA; rewrite /b hA abs2_real sqrrN exprMn.
  by rewrite [RHS]big_filter; apply: eq_bigr => m /negPf mA; rewrite /b mA abs2_real exprMn.
apply: integral_ext (trig_parseval b uniq_S size_S) => x _; congr abs2.
rewrite -(trigE x uniq_S PS) /trig !big_cat /= addrAC -sumrB; congr (_ + _).
  apply: eq_big_seq => h hA; rewrite -mulrBl /b hA coefficientE //; congr (_ * _).
  by apply/eqP; rewrite eq_complex ReB ImB /= subrr eqxx andbT; apply/eqP; ring.
by rewrite !(big_filter P); apply: eq_bigr => m /negPf mA; rewrite /b mA.
Qed.

Theorem polynomial_witness B : B <= sqrt (squared_error / squared_norm) ->
  unshifted_error_at_least d alpha gamma N L zs (Lp 2) B.
Proof.
move=> small; exists f, c; split=> // [x|].
  by apply: even_is_real f_expands => m; rewrite even.
exists (squared_error / squared_norm).
  by apply: integral_ext residual_integral => x _; rewrite power2 // sqr_cabs.
have /zero_or_positive : 0 <= squared_error / squared_norm by rewrite /squared_error.
move: (_ / _) small => v small [v0|v_gt0]; first by rewrite v0 power0 -sqrtr0 -v0.
by rewrite powerE // -sqrt_powR.
Qed.
End Polynomial.
