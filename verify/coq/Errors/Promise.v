(* A promise before the draw, at any radius. Each lattice is weighted by 1 over its fiber sum, and
   Chernoff's method shows that every majority is heavy. These are Steps 2 to 5 of the errata. *)
From MedianLattice Require Export WorstCase FiberSums Chernoff.

Lemma expRN_le x : 0 < x -> expR (- x) <= x^-1 / expR 1.
Proof.
move=> x_gt0; rewrite expRN -invfM lef_pV2 ?posrE // -[x in leRHS](subrK 1) expRD ler_pM2r //.
by apply: le_trans (expR_ge1Dx _); rewrite addrC subrK.
Qed.

Section Promise.
Variables (d : nat) (alpha : R) (gamma : nat -> R) (N : nat) (L : R) (n : nat) (T t lambda : R).
Notation r := (r alpha gamma).
Notation A := (A d alpha gamma L).
Notation K := (K d alpha gamma N L).
Notation outside := (outside d alpha gamma L).
Notation mass := (multiples_mass d alpha gamma N).
Notation mean f := ((\sum_(z <- vectors d N) f z) / (size (vectors d N))%:R).
Notation p := (((size A)%:R - 1) / (N%:R - 1)).
Notation mu := (T / (N%:R - 1) + mass).
Notation error_at_most := (error_at_most d alpha gamma N L).
Hypotheses (space : valid d alpha gamma) (N_prime : prime N) (L_gt0 : 0 < L) (odd_n : odd n).
Hypotheses (T_gt0 : 0 < T) (t_gt0 : 0 < t) (lambda_gt0 : 0 < lambda).
Hypothesis tail : sum_at_most d outside (fun m => (r m)^-1) T.
Let alpha_gt0 := valid_alpha space.
Let gamma_01 := valid_weights space.
Let N_gt0 := prime_gt0 N_prime.
Let N1_gt0 : 0 < N%:R - 1 :> R. Proof. by rewrite subr_gt0 ltr1n prime_gt1. Qed.
Let some_vectors := vectors_gt0 N_prime d.
Let mass_gt0 := multiples_mass_gt0 space N_prime.

(* A positive bound on the fiber sum, and the weight that it gives to a lattice. *)
Let varying z h M :=
  \sum_(m <- box d M | [&& outside m, ~~ congruent N h m & alias N z h m]) (r m)^-1.
Let S z h := sup (varying z h) + mass.
Let v z h := if K z h then (S z h)^-1 else 0.
Let varying_le z h M : varying z h M <= sup (varying z h).
Proof. exact: le_sup (sum_inverse_r space _). Qed.
Let S_gt0 z h : 0 < S z h.
Proof. by rewrite ltr_wpDl //; apply: le_trans (varying_le z h 0); rewrite /varying. Qed.
Let v_ge0 z h : 0 <= v z h. Proof. by rewrite /v; case: ifP; rewrite // invr_ge0 ltW. Qed.

Lemma fiber_mean h : h \in A -> mean (fun z => S z h) <= mu.
Proof.
move=> hA; rewrite ler_pdivrMr // big_split sum_const /= mulrDl [mass * _]mulrC lerD2r.
apply: tends_at_most (tends_sum (u := fun z => varying z h) _) _ => [z _ _|M].
  by apply: tends_sup (sum_inverse_r space _) => M M'; apply: ler_sum_box.
by rewrite -ler_pdivrMr //; apply: varying_mean.
Qed.

Section SmallIndexSet.
Hypothesis A_small : (size A <= N)%N.

Lemma moment h : h \in A -> mean (fun z => expR (- (lambda * v z h))) <= p + mu / (expR 1 * lambda).
Proof.
move=> hA; apply: le_trans (_ : chance (vectors d N) (fun z => ~~ K z h)
    + mean (fun z => S z h) / (lambda * expR 1) <= _).
  rewrite [X in _ <= _ + X]mulrAC -mulrDl ler_pM2r // -sum_count natr_sum mulr_suml -big_split.
  apply: ler_sum => z _; have S_pos := S_gt0 z h; rewrite /v; case: (K z h) => /=.
    by apply: le_trans (expRN_le _) _; rewrite // add0r invf_div [in leRHS]invfM [leRHS]mulrA.
  by rewrite mulr0 oppr0 expR0 lerDl.
by apply: lerD; [apply: not_in_K | rewrite (mulrC lambda) ler_pM2r // fiber_mean].
Qed.

Lemma both_likely : 1 - promise_failure d alpha gamma N L n T t lambda <=
  Pr (draws d N n) (fun zs =>
  error_at_most zs (Lp 2) (promise_l2 alpha L n t) /\
  error_at_most zs Linf (promise_linf d alpha gamma L n T t)).
Proof.
have x_ge0 h z : 0 <= lambda * v z h by rewrite mulr_ge0.
apply: le_trans (le_trans (heavy_whp [::] some_vectors n (uphalf n) (lambda / t) x_ge0 moment)
  (le_Pr _)); first by rewrite lerD2l lerN2 [X in _ * X <= _]mulrAC 2!mulrA.
move=> zs /drawsP[size_zs sizes] not_light; have odd_zs : odd (size zs) by rewrite size_zs.
have weighted : admissible d alpha gamma N L zs (fun=> 1) (fun=> t) v.
  move=> h hA; split=> // [|z /negPf not_free|z M _].
  - split=> [i|J]; first by rewrite mulr_ge0.
    rewrite /majority size_iota size_zs => most; rewrite -mulr_sumr -ler_pdivrMl // mulr1.
    rewrite -(ler_pM2l lambda_gt0) mulr_sumr leNgt; apply/negP => small; apply: (not_light h hA).
    by exists J; rewrite // uphalf_half odd_n.
  - by rewrite /v not_free.
  rewrite /v; case: ifP => _; last by rewrite mul0r.
  rewrite ler_pdivrMl // mulr1; under eq_bigr do rewrite mul1r.
  by apply: le_trans (fiber_le space N_prime L_gt0 A_small z M hA) _; rewrite lerD2r varying_le.
split.
  rewrite /promise_l2 powRN -size_zs.
  apply: (worst_l2_uniform space N_gt0 L_gt0 odd_zs sizes weighted) => // m size_m.
  by rewrite outsideE // r_ge.
move=> shifts f c in_ball; apply: (residual_linf space in_ball tail).
apply: le_trans (weighted_absolute_errors space N_gt0 odd_zs sizes shifts in_ball weighted) _.
by rewrite sum_const size_zs (mulrC _ t) mulrA.
Qed.
End SmallIndexSet.

(* With more than N frequencies, the chance of failure is at least 1. *)
Theorem promised : 1 - promise_failure d alpha gamma N L n T t lambda <= Pr (draws d N n) (fun zs =>
  let l2 := promise_l2 alpha L n t in let linf := promise_linf d alpha gamma L n T t in
  [/\ error_at_most zs (Lp 2) l2, error_at_most zs Linf linf
    & forall q, at_least_one q -> error_at_most zs q (interpolated l2 linf q)]).
Proof.
have [/both_likely/le_trans|crowded] := leqP (size A) N.
  apply; apply: le_Pr => zs _ [l2 linf]; split=> // q q_ge1.
  by apply: worst_interpolated; rewrite // /promise_l2 /promise_linf.
apply: le_trans (chance_ge0 _ _); rewrite subr_le0 !mulr_ege1 ?expR_ge1 ?ler1n ?bin_gt0 //.
- exact: leq_trans crowded.
- by clear; lia.
rewrite exprn_ege1 // ler_wpDr // ler_pdivlMr // mul1r lerD2r ler_nat; exact: ltnW.
Qed.
End Promise.
