(* The sum of 1/r outside the index set, from both sides. No step subtracts, so doubles suffice. *)
From MedianLattice Require Export Listing.

(* Entry b of `tails` holds the sum of k^(-s) over k > b. *)
Fixpoint itail (tails : seq I.type) (stages : seq stage) : I.type :=
  if stages is (G, nodes) :: stages then let twice := imul (iZ 2) G in
    iadd (imul (iadd (iZ 1) (imul twice (nth I.nai tails 0))) (itail tails stages))
         (imul twice (isum (fun node => imul (mass node.1) (nth I.nai tails node.2)) nodes))
  else iZ 0.

Section Sound.
Variables (alpha : R) (s L : Q) (B count : nat).
Hypotheses (sE : real s = 2 * alpha) (s_gt1 : 1 < real s).
Notation cross := (cross s L B).
Notation tails := (zeta_tails s count 1).

Definition rest (g : nat -> Q) d : R := \prod_(0 <= j < d) (1 + 2 * real (g j) * zeta (real s))
  - \sum_(h <- cross g d) (r alpha (real \o g) h)^-1.

Lemma sum_axis g b : \sum_(a <- range b) axis s g a = 1 + 2 * g * zeta_head (real s) b.
Proof.
under eq_bigr do rewrite /axis -absz_eq0.
rewrite (sum_range (fun k => if k == 0%N then 1 else g * k%:R `^ (- real s))) -mulrA.
by congr (_ + _ * _); rewrite mulr_sumr; apply: eq_big_seq => -[|k]; rewrite mem_iota.
Qed.

Lemma restS g d : rest g d.+1
  = (1 + 2 * real (g 0%N) * zeta_tail (real s) 0) * rest (g \o succn) d + 2 * real (g 0%N) *
    \sum_(m <- cross (g \o succn) d)
      (r alpha (real \o (g \o succn)) m)^-1 * zeta_tail (real s) (budget_of s L B g m).
Proof.
rewrite /rest big_nat_recl // [zeta_tail _ 0]/zeta_tail /zeta_head big_nil subr0 mulrBr -addrA.
congr (_ + _); rewrite [cross _ _]/= big_allpairs_dep !mulr_sumr -!sumrN -big_split.
apply: eq_bigr => m _; under eq_bigr do rewrite (mass_cons sE).
rewrite -mulr_suml sum_axis /zeta_tail -[(real \o g) \o _]/(real \o (g \o succn)) /=.
by move: (_^-1) (zeta _) (zeta_head _ _) (real _) => a b c e; rlra.
Qed.

Lemma encl_rest g d : encl (itail tails (plan s L B g d)) (rest g d).
Proof.
have each i := encl_zeta_tails s_gt1 count 0 i.
elim: d g => [|d IH] g; first by rewrite /rest big_nil big_seq1 /r big_nil invr1 subrr;
  apply: (enclZ 0).
have twice := enclM (encl_nat 2) (enclQ (g 0%N)); rewrite restS.
apply: (enclD (enclM (enclD (enclZ 1) (enclM twice (each 0%N))) (IH _)) (enclM twice _)).
by rewrite /isum foldr_map; apply: encl_sum => m; apply: enclM (encl_mass sE _ m) (each _).
Qed.

Theorem encl_tail gs d : valid d alpha (real_weights gs) -> 1 < real L -> real L <= B%:R ->
  encl (itail tails (plan s L B (weight_in gs) d)) (tail d alpha (real_weights gs) (real L)).
Proof.
move=> ok L_gt1 LB; have in_01 := valid_weights ok.
rewrite tailE // (perm_big _ (cross_is_A sE s_gt1 L_gt1 LB d in_01)) /total_mass mulr1 -sE.
by under eq_bigr do rewrite powR1 //; apply: encl_rest.
Qed.
End Sound.
