(* Two floors in L_2: for any points, and for one lattice. The second is the argument of Byrenheid,
   Kaemmerer, Ullrich and Volkmer, Numerische Mathematik 136 (2017). *)
From MedianLattice Require Export RealWaves Axes Aliasing.

Section MeanSquare.
Variables (d : nat) (alpha : R) (gamma : nat -> R).
Hypothesis ok : valid d alpha gamma.
Notation r := (r alpha gamma).
Notation hidden_from := (hidden_from d alpha gamma).

Lemma hidden_in_l2 S shift points a X : symmetric_list d S -> 0 < inner S a a -> 0 < X ->
  \sum_(h <- S) a h ^+ 2 * r h <= X -> (forall x, x \in points -> mix S shift a x = 0) ->
  hidden_from points (Lp 2) (sqrt (inner S a a / X)).
Proof.
move=> symmetric a_gt0 X_gt0 small vanish; rewrite sqrt_powR // powRdiv // -!sqrt_powR //.
apply: (hidden_mix symmetric ok _ _ _ _ vanish); rewrite ?sqr_sqrtr //; first exact/ltW/two_gt1.
exists (inner S a a); last by rewrite powerE // sqrt_powR.
by apply: integral_ext (mix_parseval shift symmetric a) => x _;
  rewrite power2 // sqr_cabs abs2_real.
Qed.

Theorem too_few_points L : 0 < L -> exists2 B, L `^ (- alpha) < B &
  forall points, (size points < size (A d alpha gamma L))%N -> hidden_from points (Lp 2) B.
Proof.
move=> L_gt0; set S := A _ _ _ _; have symmetric : symmetric_list d S.
  by split=> [||h]; [exact: A_uniq | exact: size_in_A | rewrite !mem_filter r_flip box_flip].
have [top [top_gt0 top_small above]] : exists top : R,
    [/\ 0 < top, top < L `^ (2 * alpha) & {in S, forall h, r h <= top}].
  have : all (fun h => r h < L `^ (2 * alpha)) S by apply: filter_all.
  elim: (S) => [_|h v IH /= /andP[h_small /IH[top [top_gt0 top_small above]]]].
    by exists (L `^ (2 * alpha) / 2); split; rewrite // ltr_pdivrMr //
      -[X in X < _]mulr1 ltr_pM2l // two_gt1.
  have [h_le|h_gt] := leP (r h) top; first by exists top; split=> // m /predU1P[->|/above].
  by exists (r h); split=> // m /predU1P[->//|/above/le_trans]; apply; apply: ltW.
exists (sqrt top^-1) => [|points few].
  by rewrite ltNge -(ler_pXn2r (isT : 0 < 2)%N) ?nnegrE // sqr_sqrtr // sqr_powR mulrN powRN
    -ltNge ltf_pV2 ?posrE.
have [P [_ idempotent vanish large]] := projection [::] symmetric points.
have /existsNP[h /negP] : ~ forall h, inner S (P (delta h)) (delta h) <= 0.
  move=> null; move: few; rewrite ltnNge -ler_natR -subr_le0 (le_trans large) //.
  by rewrite -[leRHS](mulr0 (size S)%:R) -sum_const ler_sum.
rewrite -ltNge -idempotent; set a := P _ => a_gt0.
rewrite -[top^-1](mulVKf (lt0r_neq0 a_gt0)) -invfM.
apply: (hidden_in_l2 symmetric a_gt0 _ _ (vanish _)) => //; rewrite mulr_suml.
by apply: ler_sum_in => m /above m_small _; rewrite -expr2 ler_wpM2l.
Qed.

(** * One lattice *)

Variables (N : nat) (z : gen) (shift : point).
Hypotheses (N_gt0 : (0 < N)%N) (size_z : size z = d).

(* Two waves that alias agree on the lattice. *)
Lemma aliased_pair h m : size h = d -> size m = d -> h != m -> alias N z h m ->
  hidden_from (lattice N z shift) (Lp 2) (sqrt (2 / (r h + r m))).
Proof.
move=> size_h size_m differ /dvdzP[q /eqP]; rewrite subr_eq => /eqP dotE.
have [|M /(_ M (leqnn M)) inside] := @in_some_box d [:: h; m];
  first by move=> l /[!inE]/orP[]/eqP->.
have [h_in m_in] : h \in box d M /\ m \in box d M by rewrite !inside // !inE eqxx ?orbT.
have symmetric : symmetric_list d (box d M).
  by split=> [||l]; [exact: box_uniq | exact: size_box | rewrite box_flip].
pose a l := delta h l - 1 * delta m l.
have on_pair b : inner (box d M) a b = b h - b m.
  by rewrite inner_less !(innerC _ _ b) !(inner_delta symmetric) // mul1r.
have [at_h at_m] : a h = 1 /\ a m = - 1.
  by rewrite /a /delta !eqxx (eq_sym m) (negPf differ) !mul1r subr0 sub0r.
have two : inner (box d M) a a = 2 by rewrite on_pair at_h at_m opprK.
rewrite -[X in X / _]two; apply: (@hidden_in_l2 _ shift) => // [||_ /mapP[k _ ->]].
- by rewrite two.
- by under eq_bigr do rewrite expr2 -mulrA; rewrite -/(inner _ _ _) on_pair at_h at_m; rlra.
have value l : size l = d ->
    e (dotR l (map frac (node N z shift k)) - dotR l shift) = e (k%:R * ((dot l z)%:~R / N%:R)).
  by move=> size_l; rewrite eD e_frac -eD (dot_node _ size_z) // addrK.
rewrite /mix on_pair /wave /cas !value // dotE intrD intrM mulrDl mulfK // mulrDr eD.
by rewrite (e_nat k q%:~R) e_int expr1n mul1r subrr.
Qed.

Theorem one_lattice i j a b : (i < d)%N -> (j < d)%N -> i != j -> (0 < a)%N -> (0 < b)%N ->
  (N < a.+1 * b.+1)%N -> hidden_from (lattice N z shift) (Lp 2) (pair_floor alpha gamma i j a b).
Proof.
move=> id jd ij a_gt0 b_gt0 crowded; have gamma_01 := valid_weights ok.
pose pairs := [seq (u, v) | u <- iota 0 a.+1, v <- iota 0 b.+1].
pose value (x : nat * nat) := (x.1 * nth 0 z i + x.2 * nth 0 z j)%N.
have [[u v] [[u' v'] [/allpairsP[[? ?] [+ + [/= eu ev]]] /allpairsP[[? ?] [+ + [/= eu' ev']]]]]] :
    exists x y, [/\ x \in pairs, y \in pairs, x != y & value x = value y %[mod N]].
  apply: contrapT => distinct; move: crowded; apply/negP; rewrite -leqNgt.
  have <- : size [seq (value x %% N)%N | x <- pairs] = (a.+1 * b.+1)%N.
    by rewrite size_map size_allpairs !size_iota.
  rewrite -[X in (_ <= X)%N](size_iota 0 N); apply: uniq_leq_size => [|_ /mapP[x _ ->]].
    rewrite map_inj_in_uniq => [|x y x_in y_in same].
      by apply: allpairs_uniq; rewrite ?iota_uniq // => -[? ?] [? ?].
    by apply/eqP/negPn/negP => differ; apply: distinct; exists x, y.
  by rewrite mem_iota ltn_pmod.
rewrite !mem_iota /= -eu -ev -eu' -ev' !ltnS => ua vb u'a v'b differ same.
apply: hidden_ge (@aliased_pair (axis d i (u%:Z - u'%:Z)) (axis d j (v'%:Z - v%:Z)) _ _ _ _);
  rewrite ?size_axis //.
- by rewrite ler_wsqrtr // ler_pM2l // lef_pV2 ?posrE // lerD // r_axis //; lia.
- apply: contra differ => /eqP equal; rewrite xpair_eqE.
  have := congr1 (nth 0 ^~ i) equal; have := congr1 (nth 0 ^~ j) equal.
  by rewrite /= !nth_axis // !eqxx (eq_sym j) (negPf ij); clear; lia.
rewrite /alias !dot_axis // (_ : _ - _ = (value (u', v'))%:Z - (value (u, v))%:Z).
  by rewrite -eqz_mod_dvd !modz_nat same.
by rewrite /value /= !PoszD !PoszM; ring.
Qed.

(* With a = b = the root of N, rounded down. *)
Corollary half_rate i j : (i < d)%N -> (j < d)%N -> i != j -> hidden_from (lattice N z shift) (Lp 2)
  (sqrt (2 / ((gamma i)^-1 + (gamma j)^-1)) * N%:R `^ (- alpha / 2)).
Proof.
move=> id jd ij; have [alpha_gt0 gamma_01] := (valid_alpha ok, valid_weights ok).
have [below above] := floorP (sqrtr_ge0 (N%:R : R)); set a := floor _ in below above.
have a_gt0 : (0 < a)%N by apply/le_floor/le_sqrt; rewrite expr1n ler1n.
apply: hidden_ge (one_lattice id jd ij a_gt0 a_gt0 _); last first.
  rewrite -ltr_natR natrM mulrSr -[X in X < _]sqr_sqrtr //.
  by have := sqrtr_ge0 (N%:R : R); rnra.
apply: le_sqrt; rewrite exprMn sqr_sqrtr // sqr_powR -mulrDr -mulrA ler_pM2l //.
rewrite (_ : 2 * _ = - alpha); last by field.
rewrite powRN -invfM lef_pV2 ?posrE // mulrC ler_pM2l // -powRA ler_wpowR //.
by rewrite (powR_nat 2) // -[leRHS]sqr_sqrtr // lerXn2r ?nnegrE.
Qed.
End MeanSquare.
