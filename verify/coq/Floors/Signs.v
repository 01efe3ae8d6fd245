(* Khintchine's inequality, from the second and the fourth moment of a sum with random signs.
     signs S         every choice of a sign for each entry of S
     sign S u h      the sign that the choice u gives to h *)
From MedianLattice Require Export Sums.

Definition signs (S : seq freq) : seq (seq R) := words [:: 1; - 1] (size S).
Definition sign (S : seq freq) (u : seq R) (h : freq) : R := u`_(index h S).

Lemma sign_sqr S u h : u \in signs S -> h \in S -> sign S u h * sign S u h = 1.
Proof.
rewrite mem_words -index_mem => /andP[/eqP<- /allP entries] /(mem_nth 0)/entries.
by rewrite /sign !inE => /orP[]/eqP->; ring.
Qed.

Lemma moments S (b : freq -> R) (k t : R) : uniq S -> let V := \sum_(h <- S) b h * b h in
  2 ^+ size S * (k * (t ^+ 2 + V) - (t ^+ 4 + 6 * t ^+ 2 * V + 3 * V ^+ 2))
  <= \sum_(u <- signs S) let y := t + \sum_(h <- S) sign S u h * b h in k * y ^+ 2 - y ^+ 4.
Proof.
elim: S t => [|h S IH] t; first by rewrite /= big_seq1 !big_nil => _; apply: eq_ler; ring.
case/andP=> new /IH {}IH; cbv zeta in IH |- *.
have first_sign s u : t + \sum_(m <- h :: S) sign (h :: S) (s :: u) m * b m
    = t + s * b h + \sum_(m <- S) sign S u m * b m.
  rewrite big_cons /sign /= eqxx addrA; congr (_ + _); apply: eq_big_seq => m mS.
  by case: eqP new => // ->; case/negP.
rewrite /signs [size _]/= big_words; under [leRHS]eq_bigr do under eq_bigr do rewrite first_sign.
rewrite !big_cons big_nil addr0; apply: le_trans (lerD (IH _) (IH _)).
rewrite exprS -subr_ge0; have : 0 < 2 ^+ size S :> R by [].
move: (2 ^+ size S) (\sum_(_ <- S) _) => M V M_gt0.
by rewrite [leRHS](_ : _ = 4 * M * (b h ^+ 2) ^+ 2) //; ring.
Qed.

Theorem khintchine S (b : freq -> R) (m : R) : uniq S -> let V := \sum_(h <- S) b h * b h in
  0 < m -> 3 * V <= m ^+ 2 -> 2 ^+ size S / m * V <=
    \sum_(u <- signs S) `|\sum_(h <- S) sign S u h * b h|.
Proof.
move=> uniq_S V m_gt0 small; have V_ge0 : 0 <= V by apply: sumr_ge0 => h _; apply: sqr_ge0.
have below (y : R) : 3 * m ^+ 2 * y ^+ 2 - y ^+ 4 <= 2 * m ^+ 3 * `|y|.
  rewrite (exprM _ 2 2) -[y ^+ 2](real_normK (num_real y)) -subr_ge0.
  have := normr_ge0 y; set a : R := `|y| => a_ge0.
  by rewrite [leRHS](_ : _ = a * (a + 2 * m) * (a - m) ^+ 2) //; ring.
rewrite -(@ler_pM2l _ (2 * m ^+ 3)) // [leRHS]mulr_sumr.
apply: le_trans (le_trans (moments b (3 * m ^+ 2) 0 uniq_S) _); last first.
  by apply: ler_sum => u _; rewrite /= add0r below.
rewrite -/V -subr_ge0; have : 0 < 2 ^+ size S :> R by [].
move: (2 ^+ size S) => M M_gt0; rewrite -subr_ge0 in small.
by rewrite [leRHS](_ : _ = M * V * (m ^+ 2 - 3 * V)) //; field.
Qed.
