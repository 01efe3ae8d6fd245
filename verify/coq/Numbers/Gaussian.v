(* The median coefficients of a polynomial with whole coefficients, in integer arithmetic.
     gaussian (a, b)     the complex number a + bi
     polynomial terms    the sum of gaussian(c) e(h .
       x) over the pairs (h, c), which have distinct h
     quarters v          the shift v/4, which turns every alias by a power of i *)
From MedianLattice Require Export Aliasing.

Definition gaussian (c : int * int) : C := Complex c.1%:~R c.2%:~R.
Definition lookup (terms : seq (freq * (int * int))) (h : freq) :=
  nth (0, 0) (unzip2 terms) (index h (unzip1 terms)).
Definition polynomial terms : point -> C :=
  trig (unzip1 terms) (fun h => gaussian (lookup terms h)).
Definition quarters (v : seq nat) : point := [seq k%:R / 4 | k <- v].

Definition turn (k : int) (c : int * int) :=
  ssrnat.iter (absz (k %% Posz 4)%Z) (fun c => (- c.2, c.1)) c.
Lemma turnE k c : gaussian c * e (k%:~R / 4) = gaussian (turn k c).
Proof.
have quarter : e 4^-1 = Complex 0 1.
  rewrite /e (_ : 2 * PI / 4 = Rdiv PI 2) ?cos_PI2 ?sin_PI2 //.
  by rewrite /Rdiv -RinvE -[Rmult _ _]/(PI / 2); field.
rewrite {1}(divz_eq k (Posz 4)) intrD intrM mulrDl mulfK //
  eD e_int mul1r /turn -{1}[(k %% _)%Z]gez0_abs ?modz_ge0 //.
rewrite -pmulrn e_nat quarter; elim: (absz _) => [|j IH]; first exact: mulr1.
by rewrite exprSr mulrA IH; congr Complex; rewrite /= ?mulrNz; ring.
Qed.
Lemma dot_quarters h v : dotR h (quarters v) = (dot h v)%:~R / 4.
Proof. by elim: h v => [|a h IH] [|b v] /=; rewrite ?mul0r // IH intrD intrM mulrDl mulrA. Qed.

Definition whole_estimate N terms z v h := foldr (fun a b => (a.1 + b.1, a.2 + b.2)) (0, 0)
  [seq turn (dot m v - dot h v) (lookup terms m) | m <- unzip1 terms & alias N z h m].
Definition whole_coefficient N terms zs vs h :=
  let estimates := [seq whole_estimate N terms (nth [::] zs i) (nth [::] vs i) h
    | i <- iota 0 (size zs)] in
  (median (unzip1 estimates), median (unzip2 estimates)).

Lemma median_int (x : seq int) : median [seq a%:~R : R | a <- x] = (median x)%:~R.
Proof.
rewrite /median -(map_sort (leT' := <=%R) (leT := <=%R)) ?size_map; last exact: ler_int.
by elim: (sort _ x) (size x)./2 => [|a t IH] [|k] //=.
Qed.

Lemma coefficients_by_test d N terms zs vs (expected : seq (freq * (int * int))) :
  [&& (0 < N)%N, all (fun z => size z == d) zs,
    all (fun h => size h == d) (unzip1 (terms ++ expected))
    & all (fun row => whole_coefficient N terms zs vs row.1 == row.2) expected] ->
  forall h c, (h, c) \in expected ->
  coefficient N (polynomial terms) zs (map quarters vs) h = gaussian c.
Proof.
case/and4P=> N_gt0 /(all_nthP [::]) size_zs + /allP computed h c row.
rewrite /unzip1 map_cat all_cat => /andP[/allP size_terms /allP/(_ h (map_f fst row))/eqP size_h].
move/eqP: (computed _ row) => /= <-; rewrite /coefficient /gaussian /= -!median_int -!map_comp.
suff /eq_in_map-> : {in iota 0 (size zs), forall i,
  estimate N (polynomial terms) (nth [::] zs i) (nth [::] (map quarters vs) i) h
    = gaussian (whole_estimate N terms (nth [::] zs i) (nth [::] vs i) h)}.
  by rewrite /cmedian -!map_comp.
move=> i; rewrite mem_iota => /size_zs/eqP size_z;
  rewrite (estimate_trig N_gt0 size_z) // => [|m /size_terms/eqP//].
have -> : nth [::] (map quarters vs) i = quarters (nth [::] vs i)
  by elim: (vs) (i) => [|v u IH] [|j] //=.
rewrite -big_filter /whole_estimate; elim: (filter _ _) => [|m S IH]; first by rewrite big_nil.
by rewrite big_cons IH !dot_quarters -mulrBl -mulrzBr turnE /gaussian /= !intrD.
Qed.
