(* Remark 1.2. The 2n + 1 lowest waves in one coordinate hold a large polynomial that vanishes at
   n given points. It is flat for p <= 2, and has one peak for p >= 2. *)
From MedianLattice Require Calculus.
From MedianLattice Require Export RealWaves Axes Signs.

Section Sampling.
Variables (d j n : nat) (points : seq point).
Hypotheses (jd : (j < d)%N) (n_gt0 : (0 < n)%N) (size_points : size points = n).
Let S := map (axis d j) (range n).
Notation inner := (inner S).
Notation mix := (mix S [::]).
Notation wave := (wave [::]).
Notation M := ((size S)%:R : R).

Let symmetric : symmetric_list d S.
Proof.
split=> [|_ /mapP[k _ ->]|_ /mapP[k + ->]]; [|exact: size_axis|].
  rewrite map_inj_uniq ?range_uniq // => k l /(congr1 (nth 0 ^~ j)).
  by rewrite /= !nth_axis // eqxx.
by rewrite flip_axis mem_range -abszN -mem_range; apply: map_f.
Qed.
Let ME : M = 2 * n%:R + 1.
Proof. by rewrite size_map /= size_cat !size_map size_iota mulrSr natrD; ring. Qed.
Let n_ge1 : 1 <= n%:R :> R. Proof. by rewrite ler1n. Qed.

(* The polynomial has an L_2 norm of at most X, and an L_p norm of at least B X. *)
Let large (p : exponent) (B : R) := exists a (X : R), [/\ 0 < X, inner a a <= X ^+ 2,
  forall x, x \in points -> mix a x = 0 & norm_at_least d p (fun x => Complex (mix a x) 0) (B * X)].

Let from_moment a (p B : R) : 1 <= p -> 0 < B ->
  (forall v, integral d (fun x => power `|mix a x| p) v -> B `^ p <= v) ->
  norm_at_least d (Lp p) (fun x => Complex (mix a x) 0) B.
Proof.
move=> p_ge1 B_gt0 below; have [v moment] := mix_moment [::] symmetric a p_ge1.
exists v; first by apply: integral_ext moment => x _; rewrite cabs_real.
by rewrite le_root ?below // (le_trans _ (below v moment)).
Qed.

Lemma flat p : 1 <= p -> large (Lp p) 12^-1.
Proof.
move=> p_ge1; have [P projecting] := projection [::] symmetric points.
have [self_adjoint _ vanish trace_large] := projecting; have [uniq_S _ _] := symmetric.
have M_gt0 : 0 < M by rewrite ME.
pose X := sqrt M; have X_gt0 : 0 < X by rewrite /X.
have XE : X ^+ 2 = M by rewrite sqr_sqrtr.
have /choice[v mean] u : exists v, integral d (fun x => `|mix (P (sign S u)) x|) v.
  have [v moment] := mix_moment [::] symmetric (P (sign S u)) (lexx 1); exists v.
  apply: integral_ext moment => x _.
  by case/zero_or_positive: (normr_ge0 (mix (P (sign S u)) x)) => [->|?];
    rewrite ?power0 ?powerE ?powR1.
have [u u_in v_large] : exists2 u, u \in signs S & 12^-1 * X <= v u.
  have total : 2 ^+ size S / (2 * X) * trace S P <= \sum_(u <- signs S) v u.
    apply: integral_le (integralZ _ (kernel_mean symmetric projecting))
      (integral_sum (fun u _ => mean u)) => x _.
    under [leRHS]eq_bigr do rewrite /RealWaves.mix self_adjoint.
    apply: khintchine => //; have := kernel_le symmetric projecting x.
    by rewrite exprMn XE /kernel /RealWaves.inner; rlra.
  apply: contrapT => none; move: total; apply/negP; rewrite -ltNge.
  apply: le_lt_trans (ler_sum_in (g := fun=> 12^-1 * X) _) _ => [u u_in _|].
    by rewrite leNgt; apply/negP => /ltW above; apply: none; exists u.
  rewrite sum_const size_words natrX -mulrA ltr_pM2l // mulrC (mulrC _ (trace _ _)).
  rewrite ltr_pdivlMr // mulrAC ltr_pdivrMr //; move: trace_large XE; rewrite size_points ME.
  by rlra.
exists (P (sign S u)), X; split=> //; last 2 first.
- exact: vanish.
- apply: from_moment => // total moment; have B_gt0 : 0 < 12^-1 * X by [].
  move: (12^-1 * X) B_gt0 v_large => B B_gt0 v_large.
  apply: le_trans (integral_le (fun x _ => power_tangent (normr_ge0 _) B_gt0 p_ge1)
    (integralD (integral_const _ _) (integralZ _ (integralB (mean u) (integral_const _ _))))
      moment).
  by rewrite lerDl mulr_ge0 // subr_ge0.
apply: le_trans (contracts projecting _) _; rewrite XE -[leRHS]mulr1 -sum_const.
by apply: ler_sum_in => h hS _; rewrite sign_sqr.
Qed.

(* Bernstein's inequality, in a crude form. *)
Lemma slope a x y (B : R) : 0 <= B -> M * inner a a <= B ^+ 2 ->
  `|mix a x - mix a y| <= B * (8 * n%:R * `|x`_j - y`_j|).
Proof.
move=> B_ge0 small; have total : \sum_(h <- S) cabs (as_complex [::] a h) <= B.
  rewrite -(ler_pXn2r (isT : 0 < 2)%N) ?nnegrE //.
  apply: le_trans (@sum_cabs_sqr _ _ _ (fun=> 1) _) (le_trans _ small) => //.
  under eq_bigr do rewrite mulr1.
  by rewrite sum_const invr1 mulr1 -(innerE _ symmetric) mulrC.
have -> : `|mix a x - mix a y| = cabs (Complex (mix a x) 0 - Complex (mix a y) 0).
  by rewrite -cabs_real; congr (cabs (Complex _ _)); rewrite subrr.
rewrite !(mixE _ symmetric) -sumrB; apply: le_trans (cabs_sum _ _ _) (le_trans _ (ler_wpM2r _
  total)) => //.
rewrite mulr_suml; apply: ler_sum_in => _ /mapP[k + ->] _; rewrite mem_range => kn.
rewrite -mulrBr cabsM ler_wpM2l // !dotR_axis //; apply: le_trans (e_lipschitz _ _) _.
rewrite -mulrBr normrM mulrA ler_wpM2r // ler_pM //.
  by have /RleP := Calculus.pi_le_4; rewrite INRE; rlra.
by rewrite -intr_norm -abszE (ler_natR _ n).
Qed.

(* The kernel at a point where it is large. It keeps half its height on an arc of length 1/(36n). *)
Lemma peak : exists a (X t : R), [/\ sqrt n%:R <= X /\ inner a a <= X ^+ 2, 0 <= t /\ t <= 1,
  forall x, x \in points -> mix a x = 0
  & forall x, `|t - x`_j| <= (36 * n%:R)^-1 -> X ^+ 2 / 2 <= `|mix a x|].
Proof.
have [P projecting] := projection [::] symmetric points.
have [_ idempotent vanish trace_large] := projecting.
have /existsNP[y /negP] : ~ forall y, kernel S [::] P y <= n%:R.
  move=> small; move: trace_large; rewrite size_points ME.
  have := integral_le (fun y _ => small y) (kernel_mean symmetric projecting) (integral_const _ _).
  by rlra.
rewrite -ltNge /kernel; set a := P _; set V := inner a a => high.
have V_gt0 : 0 < V by rlra.
have height : mix a (map frac y) = V.
  have : Complex (mix a (map frac y)) 0 = Complex (mix a y) 0.
    by rewrite !(mixE _ symmetric); apply: eq_bigr => h _; rewrite e_frac.
  by case=> ->; rewrite /V idempotent.
exists a, (sqrt V), (map frac y)`_j; rewrite sqr_sqrtr //; split=> [||x|x near].
- by split; rewrite // ler_wsqrtr // ltW.
- have [jy|late] := ltnP j (size y); last by rewrite nth_default ?size_map.
  by rewrite (nth_map 0) //; have [? /ltW] := frac_01 y`_j.
- exact: vanish.
have /(slope (map frac y) x) : M * V <= (2 * V) ^+ 2 by rewrite ME; rnra.
move=> /(_ _)/wrap[//|/ler_normlW]; rewrite height => fall; apply: le_trans (ler_norm _).
move: near; rewrite -[leRHS]mulr1 ler_pdivlMl // => /(ler_wpM2l (ltW V_gt0)).
by rewrite ler_pdivrMr //; rlra.
Qed.

Lemma peaked (p : exponent) : at_least_one p -> inverse p <= 2^-1 ->
  large p (n%:R `^ (2^-1 - inverse p) / 12).
Proof.
move=> p_ge1 p_large; have [a [X [t [[X_large small] [t_ge0 t_le1] vanish high]]]] := peak.
have X_gt0 : 0 < X by apply: lt_le_trans X_large.
pose arc : R := (36 * n%:R)^-1; have arc_gt0 : 0 < arc by rewrite /arc.
have arc_le1 : arc <= 1 by rewrite invf_le1 //; rlra.
exists a, X; split=> //; apply: (@norm_ge _ _ _ (X ^+ 2 / 2 * arc `^ inverse p)).
  have sixth : 6^-1 <= 36^-1 `^ inverse p.
    apply: le_trans (ger_exponent _ _ p_large) => //; last by rewrite invf_le1 //; rlra.
    by rewrite -sqrt_powR // le_sqrt // eq_ler //; field.
  rewrite /arc invfM powRM // (powRV (a := n%:R)) // powRD powRN -sqrt_powR //.
  apply: le_trans (_ : X * X / 2 * (6^-1 / n%:R `^ inverse p) <= _);
    last by rewrite ler_pM2l // ler_pM2r.
  rewrite -subr_ge0; rewrite -subr_ge0 in X_large.
  set root : R := sqrt n%:R in X_large *.
  by rewrite [leRHS](_ : _ = (X - root) * X / 12 / n%:R `^ inverse p) //; field.
case: p p_ge1 {p_large} => [p p_ge1|_]; last first.
  exists (nseq d t); rewrite ?size_nseq // cabs_real powR0 mulr1.
  by apply: high; rewrite nth_nseq jd subrr normr0.
have {}p_ge1 : 1 <= p := p_ge1; apply: from_moment => // v moment.
have {}moment : integral_01 (fun u => power `|mix a (nseq d u)| p) v.
  apply: (integral_coordinate jd); apply: integral_ext moment => x _; congr (power `|_| _).
  apply: eq_big_seq => _ /mapP[k _ ->].
  by rewrite /RealWaves.wave !dotR_axis // nth_nseq jd.
rewrite powRM // powRVK // mulrC -[arc](addKr (t * (1 - arc))) addrC.
apply/RleP; apply: Calculus.int_arc moment => [|||u|u /RleP after /RleP before]; apply/RleP;
  rewrite ?power_ge0 //; try by rnra.
have half : X ^+ 2 / 2 <= `|mix a (nseq d u)|.
  by apply: high; rewrite nth_nseq jd -/arc ler_distl; apply/andP; split; rnra.
by rewrite powerE ?ler_wpowR //; apply: lt_le_trans half.
Qed.

Theorem hidden_on_axis alpha gamma (p : exponent) : valid d alpha gamma -> at_least_one p ->
  hidden_from d alpha gamma points p (sqrt (gamma j) / 12 * n%:R `^ rate alpha p).
Proof.
move=> ok p_ge1; have gamma_01 := valid_weights ok.
have [a [X [X_gt0 small vanish norm]]] : large p (n%:R `^ Num.max 0 (2^-1 - inverse p) / 12).
  have [|p_small] := leP 0 (2^-1 - inverse p); first by rewrite subr_ge0; apply: peaked.
  rewrite powR0 mul1r; case: p p_ge1 p_small => [p p_ge1 _|_]; first exact: flat.
  by rewrite subr0 ltNge invr_ge0 ler0n.
apply: hidden_ge (@hidden_mix _ _ _ symmetric _ _ ok _ _ _ (X * (n%:R `^ alpha / sqrt (gamma j))) _
  p_ge1 _ _ _ vanish norm) => //.
  by apply: eq_ler; rewrite /rate powRD powRN; field; apply/and3P.
rewrite exprMn expr_div_n sqr_powR sqr_sqrtr //; apply: le_trans (ler_wpM2r _ small) => //.
rewrite mulr_suml; apply: ler_sum_in => _ /mapP[k + ->] _; rewrite mem_range => kn.
by rewrite -expr2 ler_wpM2l // r_axis.
Qed.
End Sampling.

Lemma largest_attained d alpha gamma : valid d alpha gamma ->
  exists2 j, (j < d)%N & largest_weight d gamma = gamma j.
Proof.
case=> + _ gamma_01; rewrite /largest_weight; elim:
  d gamma gamma_01 => // -[_|d IH] gamma gamma_01 _.
  by exists 0%N; rewrite // /index_iota /= big_cons big_nil max_l.
rewrite big_nat_recl //; have [j jd ->] := IH _ (weights_behead gamma_01) isT.
by case: leP => _; [exists j.+1 | exists 0%N].
Qed.
Lemma floor_gt0 d alpha gamma n p : valid d alpha gamma -> 0 < sampling_floor d alpha gamma n p.
Proof.
move=> ok; have gamma_01 := valid_weights ok.
by rewrite /sampling_floor; have [j _ ->] := largest_attained ok.
Qed.

Theorem hidden_from_any d alpha gamma n (p : exponent) points :
  valid d alpha gamma -> (0 < n)%N -> at_least_one p -> size points = n ->
  hidden_from d alpha gamma points p (sampling_floor d alpha gamma n p).
Proof.
move=> ok n_gt0 p_ge1 size_points; rewrite /sampling_floor; have [j jd ->] := largest_attained ok.
exact: hidden_on_axis.
Qed.
