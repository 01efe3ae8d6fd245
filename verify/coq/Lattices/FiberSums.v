(* The sum of 1/r over the aliases of h outside A, at any radius. The aliases that differ from h
   mod N vary with z, and have a small mean. The others are the same for every z. *)
From MedianLattice Require Export Collision.

(* Summation by parts: values x >= L, of which at most B t^q are at most t. *)
Lemma sum_by_count (a q B L : R) (S : seq R) :
  0 < q -> q < a -> 0 <= B -> 0 < L -> {in S, forall x, L <= x} ->
  (forall t, 0 < t -> (count (<= t) S)%:R <= B * t `^ q) ->
  \sum_(x <- S) x `^ (- a) <= a / (a - q) * B * L `^ (q - a).
Proof.
move=> q_gt0 qa B_ge0 L_gt0; have a_gt0 : 0 < a by rlra.
have gap_gt0 : 0 < a - q by rlra.
set k := a / (a - q); have k_ge1 : 1 <= k by rewrite ler_pdivlMr //; rlra.
have step x T : 0 < x -> 0 < T ->
  x `^ q * (x `^ (- a) - T `^ (- a)) <= k * (x `^ (q - a) - T `^ (q - a)).
  move=> x_gt0 T_gt0; have := @bernoulli (T `^ (- a) / x `^ (- a)) k^-1.
  rewrite invf_le1 // powRdiv // !powRA (_ : - a / k = q - a); last by rewrite /k; field;
    apply/andP.
  rewrite ler_pdivrMr // => /(_ _ _ k_ge1) convex;
    rewrite -ler_pdivrMl // lerBrDl -lerBrDr.
  by apply: le_trans (convex _ _) _ => //; apply: eq_ler; rewrite !powRD; field; apply/andP.
wlog sorted_S : S / sorted >=%R S => [base far few|].
  have same := permEl (perm_sort >=%R S); rewrite -(perm_big _ same); apply: base.
  - by apply: sort_sorted => x y; apply: le_total.
  - by move=> x; rewrite mem_sort; apply: far.
  by move=> t; rewrite (permP same); apply: few.
have size_le x U : 0 < x -> path >=%R x U -> (count (<= x) (x :: U))%:R = (size U)%:R + 1 :> R.
  by move=> _ /(order_path_min ge_trans); rewrite all_count /= lexx -mulrSr => /eqP->.
case: S sorted_S => [|x0 S] => [_ _ _|sorted_S far few]; first by rewrite big_nil.
have x0_gt0 : 0 < x0 by apply/(lt_le_trans L_gt0)/far/mem_head.
suff : \sum_(x <- x0 :: S) x `^ (- a)
  <= k * B * (L `^ (q - a) - x0 `^ (q - a)) + (size (x0 :: S))%:R * x0 `^ (- a).
  have := ler_wpM2r (ltW (expR_gt0 (- a * lnR x0))) (few x0 x0_gt0).
  rewrite size_le // -mulrSr -(mulrA B) -powRD -/(x0 `^ _) [size (_ :: _)]/=.
  by have : 0 <= B * x0 `^ (q - a) by []; rnra.
have : path >=%R x0 (x0 :: S) by rewrite /= lexx.
move: (x0 :: S) (far x0 (mem_head _ _)) (far) (few) => U {S sorted_S far few x0_gt0}.
elim: U x0 => [|x U IH] T LT.
  by move=> *; rewrite big_nil mul0r addr0 mulr_ge0 // subr_ge0 ler_wnpowR //; rlra.
move=> far few /andP[/= xT sorted_U]; have Lx := far x (mem_head _ _).
have [x_gt0 T_gt0] : 0 < x /\ 0 < T by split; rlra.
rewrite big_cons; apply: le_trans (lerD (lexx _) (IH x Lx _ _ sorted_U)) _.
- by move=> y yU; apply: far; rewrite inE yU orbT.
- by move=> t /few; apply: le_trans; rewrite ler_nat leq_addl.
have /ler_wpM2r/(_ _ _ (few x x_gt0)) : 0 <= x `^ (- a) - T `^ (- a).
  by rewrite subr_ge0 ler_wnpowR // oppr_le0.
by rewrite size_le // mulrSr; have := ler_wpM2l B_ge0 (step x T x_gt0 T_gt0); rlra.
Qed.

Section Multiples.
Variables (N : nat) (alpha : R).
Hypothesis alpha_large : 1 < 2 * alpha.
Let alpha_gt0 : 0 < alpha. Proof. by rlra. Qed.
Let zeta_pos := zeta_gt0 alpha_large.
Notation y := (2 * alpha).

Definition axis_mass (w : R) := 2 * (2 * w / N%:R) `^ y * zeta y.
Lemma axis_mass_ge0 w : 0 <= axis_mass w. Proof. by rewrite /axis_mass. Qed.

Lemma axis_multiples w (a : int) M : 0 < w -> (2 * absz a < N)%N ->
  \sum_(b <- range M | (b != a) && (N%:Z %| b - a)%Z) side w (absz b) `^ (- y) <= axis_mass w.
Proof.
move=> w_gt0 a_small; have N_gt0 : (0 < N)%N by apply: leq_ltn_trans a_small.
pose turns b := ((b - a) %/ N)%Z;
  pose term k := if k is 0%N then 0 else (2 * w / N%:R) `^ y * k%:R `^ (- y).
apply: le_trans (_ : \sum_(l <- range (M + N)) term (absz l) <= _); last first.
  rewrite sum_range add0r /axis_mass -[leRHS]mulrA ler_pM2l //.
  apply: le_trans (ler_wpM2l _ (zeta_head_le_zeta (M + N) alpha_large)) => //.
  by rewrite mulr_sumr; apply: ler_sum => -[|k] _; rewrite /term.
rewrite -big_filter; set S := filter _ _.
have turnsE b : b \in S -> [/\ b = a + turns b * N, turns b != 0 & (absz b <= M)%N].
  rewrite mem_filter mem_range => /andP[/andP[other /divzK]]; rewrite -/(turns b).
  by move: (turns b) => l; split=> //; lia.
apply: le_trans (ler_sum_subset (u := map turns S) _ _ _ (range_uniq _) _).
- rewrite big_map; apply: ler_sum_in => b /turnsE[]; move: (turns b) => l bE l_neq0 _ _.
  have far : (absz l * N <= 2 * absz b)%N by clear -bE l_neq0 a_small; nia.
  rewrite -absz_gt0 in l_neq0; case: (absz l) l_neq0 far => // k _ far.
  rewrite /term -[(_ / _) `^ _]invrK -powRN -powRV // -powRM //; apply: ler_wnpowR;
    rewrite ?oppr_le0 //.
  apply: le_trans (side_ge _ _); rewrite invf_div mulrAC ler_pdivrMr // mulrCA divfK //.
  by rewrite -natrM -(natrM _ 2) ler_nat mulnC.
- by move=> l; case: (absz l) => //= k.
- rewrite map_inj_in_uniq ?filter_uniq ?range_uniq // => b b' /turnsE[bE _ _] /turnsE[b'E _ _] same.
  by rewrite bE same.
move=> _ /mapP[b /turnsE[+ _ +] ->]; rewrite mem_range; move: (turns b) => l.
by clear -a_small; nia.
Qed.

Lemma multiples_product gamma h M : (forall j, 2 * absz (h`_j)%R < N)%N ->
  \sum_(m <- box (size h) M | (m != h) && congruent N h m) s alpha gamma m `^ (- y)
  <= \prod_(0 <= j < size h) (1 + axis_mass (w alpha gamma j)) - 1.
Proof.
have at_most_1 x : 1 <= x -> x `^ (- y) <= 1 by move=> x_ge1; rewrite powRN invf_le1 // powR_ge1.
elim: h gamma => [|a h IH] gamma small; first by rewrite big_cons !big_nil subrr.
have {IH} := IH (gamma \o succn) (fun j => small j.+1); rewrite big_words big_nat_recl //.
set Q := \prod_(_ <= _ < _) _ => others; have Q_ge1 : 1 <= Q.
  by apply: prod_ge1 => j; rewrite lerDl axis_mass_ge0.
have whole : \sum_(m <- box (size h) M | congruent N h m) s alpha (gamma \o succn) m `^ (- y) <= Q.
  rewrite (bigID (pred1 h)) /= -[Q](subrK 1) addrC lerD //; first by rewrite big_andbC.
  apply: le_trans (ler_sum _ (fun m _ => at_most_1 _ (s_ge1 _ _ m))) _.
  by rewrite sum_const_cond mulr1 lern1 count_le1 ?box_uniq // =>
    m m' _ _ /andP[_ /eqP->] /andP[_ /eqP->].
rewrite [_ * Q]mulrDl [1 * Q]mul1r [leRHS]addrAC (bigID (pred1 a)) /=; apply: lerD.
  apply: le_trans (_ : \sum_(b <- range M | b == a) (Q - 1) <= _); last first.
    by rewrite sum_const_cond ler_piMl ?subr_ge0 // lern1 count_uniq_mem ?range_uniq // leq_b1.
  apply: ler_sum => _ /eqP->; apply: le_trans others.
  under eq_bigl do rewrite eqseq_cons eqxx /congruent /= subrr dvdz0.
  by apply: ler_sum => m _; rewrite s_cons powRM // ger_pMl // at_most_1 // side_ge1.
apply: le_trans (ler_wpM2r _ (axis_multiples M (w_gt0 _ _ _) (small 0%N))) => //.
rewrite mulr_suml big_mkcondr; apply: ler_sum => b /negPf other.
under eq_bigl do rewrite eqseq_cons other /congruent /=.
case: ifP => _; last by rewrite big_pred0.
by under eq_bigr do rewrite s_cons powRM //; rewrite -mulr_sumr ler_wpM2l.
Qed.
End Multiples.

Section FiberSums.
Variables (d : nat) (alpha : R) (gamma : nat -> R) (N : nat) (L : R).
Notation r := (r alpha gamma).
Notation A := (A d alpha gamma L).
Notation outside := (outside d alpha gamma L).
Notation mass := (multiples_mass d alpha gamma N).
Notation varying z h M :=
  (\sum_(m <- box d M | [&& outside m, ~~ congruent N h m & alias N z h m]) (r m)^-1).
Hypotheses (space : valid d alpha gamma) (N_prime : prime N) (L_gt0 : 0 < L).
Let alpha_gt0 := valid_alpha space.
Let gamma_01 := valid_weights space.
Let N_gt0 := prime_gt0 N_prime.
Let alpha_large : 1 < 2 * alpha. Proof. by case: space => _ + _; clear; rlra. Qed.
Let zeta_pos := zeta_gt0 alpha_large.

(* The tail, from a bound B t^q on the nonzero frequencies with s at most t. *)
Lemma tail_by_count q B : 1 < L -> 0 < q -> q < 2 * alpha -> 0 <= B ->
  (forall t M, 0 < t ->
     (count (fun h => (h != zero d) && (s alpha gamma h <= t)) (box d M))%:R <= B * t `^ q) ->
  sum_at_most d outside (fun h => (r h)^-1) (2 * alpha / (2 * alpha - q) * B * L `^ (q - 2 *
    alpha)).
Proof.
move=> L_gt1 q_gt0 q_small B_ge0 few M; under eq_bigr do rewrite rE // -powRN.
rewrite -big_filter -(big_map (s alpha gamma) xpredT (fun x => x `^ _)); apply: sum_by_count => //.
  by move=> _ /mapP[h + ->]; rewrite mem_filter => /andP[+ /size_box size_h]; rewrite outsideE.
move=> t /(few t M); apply: le_trans.
rewrite ler_nat count_map count_filter; apply: sub_count => h /andP[/= -> out]; rewrite andbT.
by apply: contraNneq out => ->; apply: zero_in_A.
Qed.

Lemma varying_mean T h M : sum_at_most d outside (fun m => (r m)^-1) T -> h \in A ->
  (\sum_(z <- vectors d N) varying z h M) / (size (vectors d N))%:R <= T / (N%:R - 1).
Proof.
move=> tail hA; have N1_gt0 : 0 < N%:R - 1 :> R by rewrite subr_gt0 ltr1n prime_gt1.
rewrite [leRHS]mulrC; apply: le_trans (ler_wpM2l _ (tail M)) => //.
rewrite (exchange_big_dep outside) => [|z m _ /andP[]//]; rewrite mulr_suml mulr_sumr.
apply: ler_sum_in => m /size_box size_m out; rewrite sum_const_cond mulrAC ler_wpM2r // out.
have [_|/(collision N_prime (size_in_A hA) size_m)//] := boolP (congruent N h m).
by rewrite count_pred0 mul0r.
Qed.

Lemma multiples_massE : mass = \prod_(0 <= j < d) (1 + axis_mass N alpha (w alpha gamma j)) - 1.
Proof.
congr (_ - _); apply: eq_bigr => j _; rewrite /axis_mass (mulrAC 2 (w _ _ _)).
by rewrite (@powRM (2 / _)) // w_pow //; ring.
Qed.
Lemma multiples_mass_gt0 : 0 < mass.
Proof.
have [d_gt0 _ _] := space; rewrite multiples_massE subr_gt0.
apply: lt_le_trans (factor_le_prod _ d_gt0) => [|j]; first by rewrite ltrDl /axis_mass.
by rewrite lerDl axis_mass_ge0.
Qed.
Lemma axis_mass_le P j : 0 < P -> L * P <= N%:R -> 2 * w alpha gamma j <= P ->
  axis_mass N alpha (w alpha gamma j)
  <= L `^ (- (2 * alpha)) * (2 * w alpha gamma j / P) * (2 * zeta (2 * alpha)).
Proof.
move=> P_gt0 room w_small; rewrite /axis_mass [2 * _ `^ _]mulrC -[leLHS]mulrA ler_pM2r //.
apply: le_trans (_ : (L^-1 * (2 * w alpha gamma j / P)) `^ (2 * alpha) <= _).
  by apply: ler_wpowR => //; rewrite mulrCA ler_pM2l // -invfM lef_pV2 ?posrE.
rewrite powRM // powRV // powRN ler_pM2l // -[leRHS]powR1 // ger_exponent ?(ltW alpha_large) //.
by rewrite ler_pdivrMr // mul1r.
Qed.

Hypothesis A_small : (size A <= N)%N.

Lemma multiples_le h : h \in A ->
  sum_at_most d (fun m => (m != h) && congruent N h m) (fun m => (r m)^-1) mass.
Proof.
move=> hA M; under eq_bigr do rewrite rE // -powRN.
have := multiples_product alpha_large gamma M (fun j => projection space L_gt0 A_small j hA).
by rewrite (size_in_A hA) multiples_massE.
Qed.
Lemma fiber_le z h M : h \in A ->
  \sum_(m <- box d M | outside m && alias N z h m) (r m)^-1 <= varying z h M + mass.
Proof.
move=> hA; rewrite (bigID (congruent N h)) [leLHS]addrC; apply: lerD.
  by apply: ler_sum_pred => // m _ /andP[/andP[-> ->] ->].
apply: le_trans (multiples_le hA M); apply: ler_sum_pred => // m _ /andP[/andP[out _] ->].
by rewrite andbT; apply: contraNneq out => ->.
Qed.
End FiberSums.
