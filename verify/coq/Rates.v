(* Theorem 1.1: from the bounds in terms of N2 to powers of N and of the repetitions. *)
From MedianLattice Require Export ErrorBounds.

Section Growth.
Variables (alpha : R) (gamma : nat -> R) (tau : R).
Hypothesis tau_gt0 : 0 < tau.
Notation w := (w alpha gamma).
Notation P d N := (weight_product d alpha gamma N tau).

Lemma product_growth d N delta : (0 < d)%N -> (0 < N)%N -> 0 < delta ->
  P d N <= (\prod_(0 <= j < d) (1 + 2 * w j * (1 + tau * d%:R / delta))) * N%:R `^ delta.
Proof.
move=> d_gt0 N_gt0 delta_gt0; have ln_ge0 : 0 <= lnR N%:R by rewrite ln_ge0 ?ler1n.
rewrite -[delta in X in _ * X](divfK (x := d%:R)) // -powRA powR_nat // -[d in
  _ ^+ d]subn0 -prodr_const_nat.
rewrite -big_split; apply: ler_prod => j _ /=; apply/andP; split=> //; set y := N%:R `^ _.
have y_ge1 : 1 <= y by rewrite powR_ge1 ?ler1n.
have : tau * lnR N%:R <= tau * d%:R / delta * y.
  rewrite -!mulrA ler_pmul2l // mulrA -invf_div ler_pdivl_mull //.
  by apply: le_trans (expR_ge1Dx _); rewrite ler_addr.
by have := w_gt0 alpha gamma j; rnra.
Qed.

(* With summable w_j, all but the first few factors together grow more slowly than N^delta. *)
Lemma product_growth_uniform W delta : (forall d, \sum_(0 <= j < d) w j <= W) -> 0 < delta ->
  exists2 B, 0 < B & forall d N, (0 < N)%N -> P d N <= B * N%:R `^ delta.
Proof.
move=> summable delta_gt0; pose eta := delta / 2 / (2 * tau);
  have eta_gt0 : 0 < eta by rewrite /eta.
have increasing : {homo (fun d => \sum_(0 <= j < d) w j) : a b / (a <= b)%N >-> a <= b}.
  by move=> a b ab; rewrite (big_cat_nat _ _ _ (leq0n a) ab) ler_addl.
have /tendsP/(_ eta eta_gt0)[j0 /(_ j0.+1 (leqnSn _))] := tends_sup increasing summable.
rewrite distrC => /ler_normlW near.
have rest d : \sum_(j0.+1 <= j < d + j0.+1) w j <= eta.
  by have := le_sup (d + j0.+1)%N summable; rewrite (big_cat_nat _ _ _ (leq0n j0.+1)) ?leq_addl //=;
    rlra.
exists ((\prod_(0 <= j < j0.+1) (1 + 2 * w j * (1 + tau * j0.+1%:R / (delta / 2))))
  * expR (2 * eta)) => // d N N_gt0.
have ln_ge0 : 0 <= lnR N%:R by rewrite ln_ge0 ?ler1n.
apply: le_trans (_ : P (d + j0.+1) N <= _).
  rewrite /weight_product (big_cat_nat _ _ _ (leq0n d) (leq_addr j0.+1 d)) ler_pmulr //.
  by apply: prod_ge1 => j; rewrite ler_addl.
rewrite /weight_product (big_cat_nat _ _ _ (leq0n j0.+1) (leq_addl d _))
  [in N%:R `^ delta](splitr delta) powRD mulrACA.
apply: ler_pmul => //; first exact: product_growth.
apply: le_trans (prod_le_expR _ _) _ => //; rewrite -expRD ler_expR -mulr_suml -mulr_sumr.
apply: le_trans (_ : 2 * eta * (1 + tau * lnR N%:R) <= _);
  first by rewrite ler_wpmul2r // ler_wpmul2l.
by apply: eq_ler; rewrite /eta; field.
Qed.
End Growth.

Lemma radius_power d alpha gamma N tau B delta a :
  section_4 d alpha gamma N tau -> 0 < B -> 0 <= a ->
  weight_product d alpha gamma N tau <= B * N%:R `^ delta ->
  N2 d alpha gamma N tau `^ (- a) <= (2 * expR tau^-1 * B) `^ a * N%:R `^ (a * delta - a).
Proof.
move=> ok B_gt0 a_ge0 product; have [L_gt1 N_large] := (N2_gt1 ok, N_gt1 ok).
rewrite (_ : a * delta - a = (delta - 1) * a); last by ring.
rewrite -powRA -powRM // powRN -powRV //; apply: ler_wpowR => //.
rewrite powRD powRN powR1 // mulrA ler_pdivl_mulr // ler_pdivr_mull //.
have : 2%:R <= N%:R :> R by rewrite ler_nat prime_gt1 ?(section_4_prime ok).
have : 0 <= N2 d alpha gamma N tau * expR tau^-1 by [].
by move/ler_wpmul2l/(_ _ _ product); have := N2E ok; rlra.
Qed.

(* The L_infinity rate. Its constant depends on d and gamma only through the bounds B and X. *)
Lemma linf_rate alpha tau beta :
  2^-1 < alpha -> 0 < beta -> exists q delta, [/\ (2 * alpha)^-1 < q, 0 < delta &
  forall B X, 0 < B -> 0 < X -> exists2 C, 0 < C & forall d gamma N n zs,
  section_4 d alpha gamma N tau -> odd n -> zs \in draws d N n ->
  mostly_free d alpha gamma N tau zs ->
  weight_product d alpha gamma N tau <= B * N%:R `^ delta -> total_mass d alpha gamma q <= X ->
  error_at_most d alpha gamma N (N2 d alpha gamma N tau) zs Linf (C * n%:R
    * N%:R `^ (- alpha + 2^-1 + beta))].
Proof.
move=> alpha_large beta_gt0; have alpha_gt0 : 0 < alpha by rlra.
pose delta := beta / (2 * alpha); have delta_gt0 : 0 < delta by rewrite /delta.
have room : 0 < 1 - (2 * alpha)^-1 by rewrite subr_gt0 invf_lt1 //; rlra.
pose eta := Num.min delta ((1 - (2 * alpha)^-1) / 2);
  have eta_gt0 : 0 < eta by rewrite lt_minr delta_gt0 /=.
have [eta_delta eta_room] : eta <= delta /\
  eta <= (1 - (2 * alpha)^-1) / 2 by rewrite !le_minl !lexx orbT.
pose q := (2 * alpha)^-1 + eta; have q_large : (2 * alpha)^-1 < q by rewrite ltr_addl.
have q_lt1 : q < 1 by move: eta_room; rewrite ler_pdivl_mulr // /q; rlra.
pose a := alpha * (1 - q); have a_gt0 : 0 < a by rewrite mulr_gt0 // subr_gt0.
have exponent_le : a * delta - a <= - alpha + 2^-1 + beta.
  have aE : a = alpha - 2^-1 - alpha * eta by rewrite /a /q; field.
  have betaE : beta = 2 * alpha * delta by rewrite /delta; field.
  have : a <= alpha by rnra.
  by rnra.
exists q, delta; split=> // B X B_gt0 X_gt0; exists (2 * sqrt X * (2 * expR tau^-1 * B) `^ a) => //.
move=> d gamma N n zs ok odd_n drawn free product mass;
  have [space L_gt1] := (section_4_valid ok, N2_gt1 ok).
apply: error_le (linf_on_event ok odd_n drawn free (tail_repaired space q_large q_lt1 L_gt1)).
rewrite /tail_bound_repaired -(mulrA 2) -/a -mulrN -sqr_powR sqrtrM // sqrtr_sqr ger0_norm //.
apply: le_trans (_ : 2 * n%:R * ((2 * expR tau^-1 * B) `^ a * N%:R `^ (- alpha + 2^-1 + beta)
  * sqrt X) <= _).
  apply: ler_pmul => //; first by have := odd_gt0 odd_n; rewrite -ler_natR; rlra.
  apply: ler_pmul => //; last by apply: ler_wsqrtr; rlra.
  by apply: le_trans (radius_power ok B_gt0 (ltW a_gt0) product) _;
    rewrite ler_pmul2l // ler_exponent // ltW ?(N_gt1 ok).
by apply: eq_ler; ring.
Qed.

Lemma repetition_exponent (y : R) :
  let theta := Num.min 1 (2 * y) in theta / 2 + (1 - theta) = Num.max 2^-1 (1 - y).
Proof.
by have := twice_half; rewrite /=; case: (leP 1 (2 * y)); case: (leP 2^-1 (1 - y)); rnra.
Qed.
Lemma rate_exponent alpha beta p : let theta := Num.min 1 (2 * inverse p) in
  (- alpha + beta) * theta + (- alpha + 2^-1 + beta) * (1 - theta) = rate alpha p + beta.
Proof.
rewrite /rate /=; move: (inverse p) => y; have := twice_half.
by case: (leP 1 (2 * y)); case: (leP 0 (2^-1 - y)); rnra.
Qed.

Section FixedDimension.
Variables (d : nat) (alpha : R) (gamma : nat -> R) (tau : R).
Hypotheses (space : valid d alpha gamma) (tau_gt0 : 0 < tau).
Let alpha_gt0 := valid_alpha space.
Let d_gt0 : (0 < d)%N. Proof. by case: space. Qed.
Notation L N := (N2 d alpha gamma N tau).

Lemma shell_growth eta : 0 < eta -> exists2 B, 0 < B & forall x, 1 <= x ->
  1 + shell_constant d alpha x <= B * x `^ eta.
Proof.
move=> eta_gt0; pose y := 2 `^ (- eta); have y_lt1 : y < 1 by rewrite powR_lt1 ?two_gt1 // oppr_lt0.
have [y_gt0 gap_gt0] : 0 < y /\ 0 < 1 - y by rewrite subr_gt0 /y.
have series_gt0 := shell_series_gt0 space; pose B := 'C(1 + d.-1, d.-1)%:R / (1 - y) ^+ d.-1.+1.
have B_ge0 : 0 <= B by rewrite /B.
exists (1 + 2 ^+ (2 * d + 1) * shell_series d alpha * B) => // x x_ge1.
rewrite mulrDl mul1r ler_add ?powR_ge1 // /shell_constant mulrAC -[leRHS]mulrA ler_pmul2l //.
set n := dyadic_floor x; have := binomial_series 1 d.-1 n.+1 (ltW y_gt0) y_lt1.
rewrite big_nat_recr //= -/B add1n addSnnS prednK // => /(le_trans (ler_paddl _ (lexx _))).
rewrite -ler_pdivl_mull // => /(_ _)/le_trans; apply=> //; rewrite mulrC ler_wpmul2l //.
by rewrite -powRX // powRN invrK ler_wpowR //; have [] := dyadic_floorP x_ge1.
Qed.

Lemma l2_rate beta : 0 < beta -> exists2 C, 0 < C & forall N n, section_4 d alpha gamma N tau ->
  odd n ->
  l2_bound_repaired d alpha gamma N tau n <= C * n%:R `^ 2^-1 * N%:R `^ (- alpha + beta).
Proof.
move=> beta_gt0; have [B B_gt0 shells] := shell_growth beta_gt0; pose delta := beta / 2 / alpha.
have delta_gt0 : 0 < delta by rewrite /delta.
pose B' := \prod_(0 <= j < d) (1 + 2 * w alpha gamma j * (1 + tau * d%:R / delta)).
have B'_gt0 : 0 < B' by rewrite /B'.
exists (B `^ 2^-1 * (2 * expR tau^-1 * B') `^ alpha) => // N n ok odd_n.
have [[L_gt1 N_large] constant_gt0] := (N2_gt1 ok, N_gt1 ok, shell_constant_gt0 ok).
have n_ge1 : 1 <= n%:R :> R by rewrite ler1n odd_gt0.
have root : sqrt (1 + n%:R * shell_constant d alpha (L N)) <= (n%:R * (B * N%:R `^ beta)) `^ 2^-1.
  rewrite -sqrt_powR // ler_wsqrtr //;
    apply: le_trans (_ : n%:R * (1 + shell_constant d alpha (L N)) <= _).
    by rlra.
  by rewrite ler_pmul2l //; apply: le_trans (shells _ (ltW L_gt1)) _;
    rewrite ler_pmul2l // ler_wpowR // N2_le.
have product := product_growth alpha gamma tau_gt0 d_gt0 (prime_gt0 (section_4_prime ok)) delta_gt0.
apply: le_trans (ler_pmul _ _ root (radius_power ok B'_gt0 (ltW alpha_gt0) product)) _ => //.
have -> : - alpha + beta = beta / 2 + (alpha * delta - alpha) by rewrite /delta; field.
by apply: eq_ler; rewrite [in RHS]powRD (@powRM n%:R) // (@powRM B) // powRA; rlra.
Qed.

Lemma lp_rate beta : 0 < beta -> exists C, forall N n zs p,
  section_4 d alpha gamma N tau -> odd n -> zs \in draws d N n ->
  mostly_good d alpha gamma N tau zs -> at_least_one p ->
  error_at_most d alpha gamma N (L N) zs p (C * n%:R `^ Num.max 2^-1 (1 - inverse p)
    * N%:R `^ (rate alpha p + beta)).
Proof.
move=> beta_gt0; have [C2 C2_gt0 in_l2] := l2_rate beta_gt0; have [_ alpha_large _] := space.
have [q [delta [q_large delta_gt0]]] := linf_rate tau alpha_large beta_gt0.
have mass_ge1 := total_mass_ge1 space q_large.
case/(_ (\prod_(0 <= j < d) (1 + 2 * w alpha gamma j * (1 + tau * d%:R / delta)))
  (total_mass d alpha gamma q)) => //.
move=> Ci Ci_gt0 in_linf; exists (C2 + Ci) => N n zs p ok odd_n drawn good p_ge1.
have N_gt0 := prime_gt0 (section_4_prime ok); have n_gt0 := odd_gt0 odd_n; have L_gt1 := N2_gt1 ok.
have -> : (C2 + Ci) * n%:R `^ Num.max 2^-1 (1 - inverse p) * N%:R `^ (rate alpha p + beta)
  = interpolated
    ((C2 + Ci) * n%:R `^ 2^-1 * N%:R `^ (- alpha + beta)) ((C2 + Ci) * n%:R
      * N%:R `^ (- alpha + 2^-1 + beta)) p.
  rewrite -repetition_exponent -rate_exponent /interpolated; move: (Num.min _ _) => theta.
  rewrite !powRM // !powRA [RHS]mulrACA [X in
  _ = X * _]mulrACA -!powRD [theta + (1 - _)]addrC subrK powR1 //.
  by rewrite (mulrC theta).
have [size_zs sizes] := drawsP drawn; apply: worst_interpolated; rewrite ?size_zs //.
  apply: error_le (l2_on_event ok odd_n drawn good); apply: le_trans (in_l2 _ _ ok odd_n) _.
  by rewrite !ler_pmul2r // ler_addl.
apply: error_le (in_linf _ _ _ _ _ ok odd_n drawn (good_free good) (product_growth _ _ _ _ _ _) _)
  => //.
by rewrite !ler_pmul2r // ler_addr.
Qed.
End FixedDimension.

Theorem rates d alpha gamma tau : valid d alpha gamma -> 0 < tau -> exists C : R -> R, forall N n,
  section_4 d alpha gamma N tau -> odd n ->
  1 - epsilon_2 d alpha gamma N tau n
    <= Pr (draws d N n) (fun zs => forall p beta, at_least_one p -> 0 < beta ->
    error_at_most d alpha gamma N (N2 d alpha gamma N tau) zs p
      (C beta * n%:R `^ Num.max 2^-1 (1 - inverse p) * N%:R `^ (rate alpha p + beta))).
Proof.
move=> space tau_gt0; exists (fun beta => if pselect (0 < beta) is left positive
  then sval (cid (lp_rate space tau_gt0 positive)) else 0) => N n ok odd_n.
apply: le_trans (likely_merit ok odd_n) (le_Pr _) => zs drawn good p beta p_ge1.
by case: pselect => // positive _; case: cid => constant /=; apply.
Qed.

Lemma total_mass_le d alpha gamma q W : valid d alpha gamma -> (2 * alpha)^-1 < q ->
  \sum_(0 <= j < d) w alpha gamma j <= W ->
  total_mass d alpha gamma q <= expR (2 * W * zeta (2 * alpha * q)).
Proof.
move=> space q_large summable; have gamma_01 := valid_weights space.
have zeta_pos := zeta_gt0 (exponent_gt1 space q_large).
apply: le_trans (prod_le_expR _ _) _ => //;
  rewrite ler_expR -mulr_suml -mulr_sumr ler_pmul2r // ler_pmul2l //.
by apply: le_trans summable; apply: ler_sum => j _; rewrite ger_exponent ?gamma_le1 // ltW.
Qed.

Theorem rates_any_dimension alpha gamma tau W beta : 2^-1 < alpha -> 0 < tau -> 0 < beta ->
  (forall d, \sum_(0 <= j < d) w alpha gamma j <= W) -> exists C, forall d N n,
  section_4 d alpha gamma N tau -> odd n ->
  1 - epsilon_2 d alpha gamma N tau n <= Pr (draws d N n) (fun zs =>
    error_at_most d alpha gamma N (N2 d alpha gamma N tau) zs Linf (C * n%:R
      * N%:R `^ (- alpha + 2^-1 + beta))).
Proof.
move=> alpha_large tau_gt0 beta_gt0 summable.
have [q [delta [q_large delta_gt0 rate]]] := linf_rate tau alpha_large beta_gt0.
have [B B_gt0 product] := product_growth_uniform tau_gt0 summable delta_gt0.
have [constant _ bound] := rate B _ B_gt0 (expR_gt0 (2 * W * zeta (2 * alpha * q))).
exists constant => d N n ok odd_n;
  apply: le_trans (likely_merit ok odd_n) (le_Pr _) => zs drawn /good_free free.
apply: bound => //; first exact/product/prime_gt0/(section_4_prime ok).
exact: total_mass_le (section_4_valid ok) q_large (summable d).
Qed.
