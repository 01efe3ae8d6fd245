(* A method cannot tell f from -f if f vanishes at its points. So it errs by the norm of f. *)
From MedianLattice Require Export Korobov Interpolation.
Implicit Types a b m p : R.

Lemma le_root a b p : 0 <= a -> 0 < b -> 0 < p -> (b <= power a p^-1) = (b `^ p <= a).
Proof.
case/zero_or_positive => [->|a_gt0] b_gt0 p_gt0; first by rewrite power0 !lt_geF.
by rewrite powerE // -(ler_powR p_gt0) // powRVK.
Qed.
Lemma power_tangent a m p : 0 <= a -> 0 < m -> 1 <= p ->
  m `^ p + p * m `^ (p - 1) * (a - m) <= power a p.
Proof.
move=> a_ge0 m_gt0 p_ge1; have slope_gt0 : 0 < m `^ (p - 1) by [].
have mpE : m `^ p = m `^ (p - 1) * m by rewrite -{3}(powR1 m_gt0) -powRD subrK.
case/zero_or_positive: a_ge0 => [->|a_gt0].
  by rewrite power0 mpE; have := mulr_gt0 slope_gt0 m_gt0; rnra.
have := @bernoulli ((a / m) `^ p) p^-1; rewrite powRK // invf_le1 // powRdiv // powerE //.
move=> /(_ _ _ p_ge1)/(ler_wpM2l (x := p * m `^ p)) convex; rewrite -subr_ge0.
apply: le_trans (_ : p * m `^ p * (p^-1 * (a `^ p / m `^ p) + (1 - p^-1)) - p * m `^ p * (a / m)
  <= _); first by rewrite subr_ge0 convex.
by apply: eq_ler; rewrite mpE; field; apply/and3P.
Qed.
Lemma power_midpoint a b m p : 0 <= a -> 0 <= b -> 0 <= m -> 1 <= p -> 2 * m <= a + b ->
  2 * power m p <= power a p + power b p.
Proof.
move=> a_ge0 b_ge0 /zero_or_positive[->|m_gt0] p_ge1 between.
  by rewrite power0 mulr0 addr_ge0 ?power_ge0.
have := power_tangent a_ge0 m_gt0 p_ge1; have := power_tangent b_ge0 m_gt0 p_ge1.
have /ler_wpM2l/(_ _ _ between) : 0 <= p * m `^ (p - 1) by [].
by rewrite (powerE _ m_gt0); rlra.
Qed.
Lemma moment_ge0 d (g : point -> C) p v : integral d (fun x => power (cabs (g x)) p) v -> 0 <= v.
Proof. by apply: integral_le (integral_const d 0) => x _; apply: power_ge0. Qed.

Lemma norm_ge d (p : exponent) g B B' : B' <= B -> norm_at_least d p g B -> norm_at_least d p g B'.
Proof. by move=> BB'; case: p => [p|] [v ? /(le_trans BB')]; exists v. Qed.
Lemma norm_scaled d (p : exponent) g (k B : R) : at_least_one p -> 0 < k -> 0 < B ->
  norm_at_least d p g B -> norm_at_least d p (fun x => Complex k 0 * g x) (k * B).
Proof.
move=> + k_gt0 B_gt0; have kE x : cabs (Complex k 0 * g x) = k * cabs (g x).
  by rewrite cabsM cabs_real gtr0_norm.
case: p => [p|] /= p_ge1 => [[v moment]|[x size_x large]]; last by exists x; rewrite // kE ler_pM2l.
have v_ge0 := moment_ge0 moment; rewrite le_root // => large; exists (k `^ p * v).
  apply: integral_ext (integralZ _ moment) => x _; rewrite kE.
  have /zero_or_positive[->|g_gt0] : 0 <= cabs (g x) by [].
    by rewrite mulr0 power0 mulr0.
  by rewrite !powerE // powRM.
by rewrite le_root // powRM // ler_pM2l.
Qed.

(* The same function is close to f and to -f only if f is small. *)
Lemma near_both d (p : exponent) (f g : point -> C) B E E' : at_least_one p -> 0 < B ->
  norm_at_least d p f B -> norm_at_most d p (fun x => f x - g x) E ->
  norm_at_most d p (fun x => - f x - g x) E' -> E < B -> B <= E'.
Proof.
have triangle x : 2 * cabs (f x) <= cabs (f x - g x) + cabs (- f x - g x).
  rewrite (cabs_sym (- f x)); apply: le_trans (cabs_via _ _ _); rewrite opprK.
  by rewrite -lecR rmorphM /= rmorph_nat !cabsE -mulr2n normrMn mulr_natl.
case: p => [p|] /= p_ge1 B_gt0; last first.
  by case=> x size_x + /(_ x size_x) + /(_ x size_x); have := triangle x; rlra.
case=> v moment + [u first_moment /le_lt_trans small] [u' second_moment +] /small.
have := integral_le (fun x _ => power_midpoint (sqrtr_ge0 _) (sqrtr_ge0 _) (sqrtr_ge0 _) p_ge1
  (triangle x)) (integralZ 2 moment) (integralD first_moment second_moment).
have [[v_ge0 u_ge0] u'_ge0] := (moment_ge0 moment, moment_ge0 first_moment, moment_ge0
  second_moment).
rewrite ltNge !le_root // -ltNge => sum large + first_small; apply: le_trans.
by rewrite le_root //; rlra.
Qed.

Section Methods.
Variables (d : nat) (alpha : R) (gamma : nat -> R).
Hypothesis ok : valid d alpha gamma.
Notation real_in_ball := (real_in_ball d alpha gamma).
Notation hidden_from := (hidden_from d alpha gamma).
Notation errs_by := (errs_by d alpha gamma).

Lemma hidden_ge points (p : exponent) B B' :
  B' <= B -> hidden_from points p B -> hidden_from points p B'.
Proof. by move=> BB' [f [ball vanish /(norm_ge BB') large]]; exists f. Qed.
Lemma errs_ge method (p : exponent) B B' : B' <= B -> errs_by method p B -> errs_by method p B'.
Proof. by move=> BB' [f ball large]; exists f => // E /large; apply: le_trans. Qed.

Lemma opposite_in_ball f : real_in_ball f -> real_in_ball (fun x => - f x).
Proof.
case=> -[c ball] is_real; split=> [|x /is_real]; last by case: (f x) => ? ? /= ->; rewrite oppr0.
exists (fun h => - c h); apply: (korobov_of_series ok) => [M|x /(korobov_expands ok ball)].
  apply: le_trans (korobov_norm ball M); apply: ler_sum => h _.
  by case: (c h) => ? ?; rewrite /abs2 /= !sqrrN.
move/(ctendsZ (- 1)); rewrite mulN1r; apply: (@ctends_eventually _ _ _ 0) => M _.
by rewrite mulN1r -sumrN; apply: eq_bigr => h _; rewrite mulNr.
Qed.

Theorem fooled points (p : exponent) B method g : at_least_one p -> 0 < B ->
  (forall f, (forall x, x \in points -> f x = 0) -> method f = g) ->
  hidden_from points p B -> errs_by method p B.
Proof.
move=> p_ge1 B_gt0 blind [f [ball vanish large]].
have [[E [near small]]|far] := pselect (exists E, norm_at_most d p (fun x => f x - g x) E /\ E < B).
  exists (fun x => - f x) => [|E']; first exact: opposite_in_ball.
  rewrite blind => [near'|x /vanish->]; last exact: oppr0.
  exact: near_both large near near' small.
by exists f => // E; rewrite blind // leNgt => near; apply/negP => small; apply: far; exists E.
Qed.

Theorem points_fooled points output (p : exponent) B : at_least_one p -> 0 < B ->
  hidden_from points p B -> errs_by (fun f => output (map f points)) p B.
Proof.
move=> p_ge1 B_gt0; apply: (@fooled _ _ _ _ (output (map (fun=> 0) points))) => // f vanish.
by congr output; apply/eq_in_map.
Qed.

(* An adaptive method that sees only zeros chooses the points that it chooses for f = 0. *)
Theorem adaptive_fooled n (p : exponent) B : at_least_one p -> 0 < B ->
  (forall points, size points = n -> hidden_from points p B) -> no_method_beats d alpha gamma n p B.
Proof.
move=> p_ge1 B_gt0 hidden next output; pose chosen k := next (samples next (fun=> 0) k).
apply: (@fooled (mkseq chosen n) _ _ _ (output (samples next (fun=> 0) n))) => //; last first.
  by apply: hidden; rewrite size_mkseq.
move=> f vanish; congr output; elim: {-2}n (leqnn n) => //= k IH kn.
by rewrite IH 1?ltnW // vanish //; apply: (map_f chosen); rewrite mem_iota.
Qed.

Theorem median_fooled N L zs shifts (p : exponent) B : at_least_one p -> 0 < B ->
  (forall points, size points = (size zs * N)%N -> hidden_from points p B) ->
  errs_by (fun f => approximation d alpha gamma N L f zs shifts) p B.
Proof.
move=> p_ge1 B_gt0 hidden; pose at_node i k := map frac (node N (nth [::] zs i) (nth [::] shifts i)
  k).
apply: (@fooled [seq at_node i k | i <- iota 0 (size zs), k <- index_iota 0 N] _ _ _
  (approximation d alpha gamma N L (fun=> 0) zs shifts)) => //; last first.
  by apply: hidden; rewrite size_allpairs !size_iota subn0.
move=> f vanish; apply: funext => x; apply: eq_bigr => h _; congr (cmedian _ * _).
apply/eq_in_map => i i_in; congr (_ * _); apply: eq_big_seq => k k_in.
by rewrite vanish //; apply: (allpairs_f at_node).
Qed.
End Methods.
