(* Remarks 1.2 and 3.2. With about c ln N repetitions, the median has the rate of the floor. *)
From MedianLattice Require Export Sampling Rates Decay.

Lemma repetitions_and c (P Q S : nat -> nat -> Prop) :
  with_repetitions c P -> with_repetitions c Q ->
  (forall N n, prime N -> odd n -> P N n -> Q N n -> S N n) -> with_repetitions c S.
Proof.
move=> [N1 first] [N2 second] both; exists (Num.max N1 N2) => N n N_prime.
by rewrite ge_max => /andP[late1 late2] odd_n about; apply: both; auto.
Qed.

(* Any power of the repetitions is below any power of N. *)
Lemma few_repetitions (c k a delta : R) : 0 < c -> 0 < k -> 0 < a -> 0 < delta ->
  with_repetitions c (fun N n => k * n%:R `^ a <= N%:R `^ delta).
Proof.
move=> c_gt0 k_gt0 a_gt0 delta_gt0; pose eta := delta / 2 / a;
  have eta_gt0 : 0 < eta by rewrite /eta.
exists ((k * (c / eta + 2) `^ a) `^ (delta / 2)^-1) => N n /prime_gt0 N_gt0 late /odd_gt0 n_gt0.
case/andP=> _ few; have : n%:R <= (c / eta + 2) * N%:R `^ eta.
  apply: le_trans few _; rewrite mulrDl; apply: lerD; last by rewrite ler_pMr // powR_ge1 ?ler1n.
  by rewrite -mulrA ler_pM2l // ler_pdivlMl // (le_trans _ (expR_ge1Dx _)) // lerDr.
move/(ler_wpowR (ltW a_gt0) (etrans (ltr0n _ _) n_gt0)); rewrite powRM // powRA divfK //.
move/(ler_wpM2l (ltW k_gt0))/le_trans; apply.
rewrite [in leRHS](splitr delta) powRD mulrA ler_pM2r //.
by move: late; rewrite -(@ler_powR _ _ (delta / 2)) // powRVK.
Qed.

Section Optimal.
Variables (d : nat) (alpha : R) (gamma : nat -> R) (tau c beta : R).
Hypotheses (space : valid d alpha gamma) (tau_gt0 : 0 < tau) (c_gt0 : 0 < c) (beta_gt0 : 0 < beta).
Let alpha_gt0 := valid_alpha space.
Notation L N := (N2 d alpha gamma N tau).

Lemma rarely_fails : with_repetitions c (fun N n => epsilon_2 d alpha gamma N tau n <= N%:R^-1).
Proof.
have [N0 decay] := @decay_any_power d alpha gamma tau 8 (ltr0Sn _ 7) space tau_gt0 c 1 c_gt0.
exists N0 => N n N_prime late _ /andP[enough _]; have N_gt0 := prime_gt0 N_prime.
have [L_gt1|L_le1] := ltrP 1 (L N); first by rewrite -[X in X^-1]powR1 // -powRN; apply: decay.
by rewrite /epsilon_2 (A_empty space) ?N2_gt0 // !mul0r.
Qed.

(* The factor n^(-alpha) leaves room for counting the error in N or in nN. *)
Lemma rate_with_room : with_repetitions c (fun N n => 1 - N%:R^-1 <= Pr (draws d N n) (fun zs =>
  forall p, at_least_one p ->
  error_at_most d alpha gamma N (L N) zs p (n%:R `^ (- alpha) * N%:R `^ (rate alpha p + beta)))).
Proof.
have [C C_gt0 likely] := rates space tau_gt0; have half_gt0 : 0 < beta / 2 by [].
apply: (repetitions_and rarely_fails (few_repetitions c_gt0 (C_gt0 (beta / 2)) alpha_gt0 half_gt0)).
move=> N n N_prime odd_n rare few; apply: le_trans (lerB (lexx 1) rare) _.
apply: le_trans (likely N n N_prime odd_n) (le_Pr _) => zs _ bound p /bound/(_ half_gt0).
apply: error_le; rewrite [in leRHS](splitr beta) addrA [in leRHS]powRD powRN ler_pdivlMl //.
by rewrite mulrA [leRHS]mulrC ler_pM2r // mulrC.
Qed.

Let rate_ge p : - alpha <= rate alpha p.
Proof. by rewrite lerDl le_max lexx. Qed.

Theorem rate_in_evaluations : with_repetitions c (fun N n => 1 - N%:R^-1 <= Pr (draws d N n)
  (fun zs => forall p, at_least_one p ->
     error_at_most d alpha gamma N (L N) zs p ((n * N)%:R `^ (rate alpha p + beta)))).
Proof.
apply: (repetitions_and rate_with_room rate_with_room) => N n /prime_gt0 ? /odd_gt0 ? _ /le_trans.
apply; apply: le_Pr => zs _ bound p /bound; apply: error_le.
by rewrite natrM powRM // ler_pM2r // ler_exponent ?ler1n //; have := rate_ge p; rlra.
Qed.

Theorem exact_rate : with_repetitions c (fun N n =>
  1 - N%:R^-1 <= Pr (draws d N n) (fun zs => forall p, at_least_one p ->
    error_at_most d alpha gamma N (L N) zs p (N%:R `^ (rate alpha p + beta))) /\
  forall zs shifts p, size zs = n -> at_least_one p ->
    errs_by d alpha gamma (fun f => approximation d alpha gamma N (L N) f zs shifts) p
      (N%:R `^ (rate alpha p - beta))).
Proof.
have k_gt0 : 0 < sqrt (largest_weight d gamma) / 12.
  by have := floor_gt0 1 Linf space; rewrite /sampling_floor pow1R mulr1.
have k_inverse_gt0 := etrans (invr_gt0 _) k_gt0.
apply: (repetitions_and rate_with_room (few_repetitions c_gt0 k_inverse_gt0 alpha_gt0 beta_gt0)).
move=> N n /prime_gt0 N_gt0 /odd_gt0 n_gt0 likely few; split=> [|zs shifts p size_zs p_ge1].
  apply: le_trans likely (le_Pr _) => zs _ bound p /bound; apply: error_le.
  by rewrite ger_pMl // -[leRHS](powR0 n%:R) ler_exponent ?ler1n // oppr_le0.
apply: (@errs_ge _ _ _ _ _ (sampling_floor d alpha gamma (n * N) p)); last first.
  apply: median_fooled; rewrite ?floor_gt0 // size_zs => points.
  by apply: hidden_from_any; rewrite // muln_gt0 n_gt0.
rewrite /sampling_floor natrM powRM // addrC powRD mulrA ler_pM2r //.
apply: le_trans (ler_wpM2l (ltW k_gt0) (ler_exponent _ (rate_ge p))); last by rewrite ler1n.
move: (sqrt _ / 12) k_gt0 few => k k_gt0.
by rewrite !powRN -(invf_div _ k) lef_pV2 ?posrE // mulrC.
Qed.
End Optimal.
