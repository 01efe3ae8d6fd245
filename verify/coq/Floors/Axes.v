(* Frequencies with one entry, and functions of one coordinate.
     axis d j k    the frequency in Z^d with k at the place j, and 0 elsewhere *)
From MedianLattice Require Calculus.
From MedianLattice Require Export Cross Integral.

Fixpoint axis (d j : nat) (k : int) : freq :=
  if d is d.+1 then if j is j.+1 then 0 :: axis d j k else k :: zero d else [::].

Lemma size_axis d j k : size (axis d j k) = d.
Proof. by elim: d j => // d IH [|j] /=; rewrite ?IH ?size_nseq. Qed.
Lemma nth_axis d j k i : (j < d)%N -> (axis d j k)`_i = if i == j then k else 0.
Proof. by elim: d j i => // d IH [|j] [|i] //= jd; rewrite ?IH // nth_nseq if_same. Qed.
Lemma flip_axis d j k : flip (axis d j k) = axis d j (- k).
Proof. by elim: d j => // d IH [|j] /=; rewrite ?IH // map_nseq. Qed.
Lemma dotR_axis d j k x : (j < d)%N -> dotR (axis d j k) x = k%:~R * x`_j.
Proof.
have null n y : dotR (zero n) y = 0 by elim: n y => [|n IH] [|t y] //=; rewrite IH mul0r addr0.
by elim: d j x => // d IH [|j] [|t x] jd /=; rewrite ?mulr0 ?null ?addr0 // IH // mul0r add0r.
Qed.
Lemma dot_axis d j k z : (j < d)%N -> dot (axis d j k) z = k * (nth 0%N z j)%:Z.
Proof.
have null n y : dot (zero n) y = 0 by elim: n y => [|n IH] [|t y] //=; rewrite IH mul0r addr0.
by elim: d j z => // d IH [|j] [|t z] jd /=; rewrite ?mulr0 ?null ?addr0 // IH // mul0r add0r.
Qed.
Lemma r_axis d alpha gamma j k n : valid d alpha gamma -> (j < d)%N -> (0 < n)%N ->
  (absz k <= n)%N ->
  r alpha gamma (axis d j k) <= n%:R `^ (2 * alpha) / gamma j.
Proof.
move=> ok jd n_gt0 kn; have [alpha_gt0 gamma_01] := (valid_alpha ok, valid_weights ok).
rewrite /r size_axis big_mkcond (bigD1_seq j) ?iota_uniq ?mem_index_iota //= big1 => [|i];
  last first.
  by rewrite nth_axis // => /negPf->.
rewrite nth_axis // eqxx mulr1 -absz_gt0; case: ifP => [k_gt0|_].
  by rewrite ler_pM2r // ler_wpowR // ler_natR.
by rewrite ler_pdivlMr // mul1r (le_trans (gamma_le1 j gamma_01)) // powR_ge1 ?ler1n.
Qed.

Lemma integral_coordinate d j (g : R -> R) v : (j < d)%N ->
  integral d (fun x => g x`_j) v -> integral_01 g v.
Proof.
elim: d j v => // d IH [|j] v jd [G /= slices total].
  by apply: Calculus.int_ext total => t; apply: integral_unique (slices t) (integral_const _ _).
suff -> : v = G 0 by apply: IH (slices 0).
apply: (@integral_unique 1 (fun x => G x`_0)); apply/integral_1 => //.
by apply: Calculus.int_ext (Calculus.int_const _) => t;
  apply: integral_unique (slices 0) (slices t).
Qed.
