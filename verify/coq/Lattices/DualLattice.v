(* Sums of frequencies, the dual lattice, and the alias-free set K(z). *)
From MedianLattice Require Export Cross.

Lemma size_plus h l : size h = size l -> size (plus h l) = size h.
Proof. by move=> same; rewrite size_map size_zip -same minnn. Qed.
Lemma size_minus h l : size h = size l -> size (minus h l) = size h.
Proof. by move=> same; rewrite size_plus ?size_map. Qed.
Lemma plus_cons a h b l : plus (a :: h) (b :: l) = a + b :: plus h l. Proof. by []. Qed.
Lemma minus_cons a h b l : minus (a :: h) (b :: l) = a - b :: minus h l. Proof. by []. Qed.
Lemma plus_inj h l m : size l = size h -> size m = size h -> plus h l = plus h m -> l = m.
Proof.
elim: h l m => [|a h IH] [|b l] [|c m] // [size_l] [size_m].
by rewrite !plus_cons => -[/addrI-> /IH->].
Qed.
Lemma plus_zero h : plus h (zero (size h)) = h.
Proof. by elim: h => // a h IH; rewrite [zero _]/= plus_cons IH addr0. Qed.
Lemma minus_eq0 h m : size h = size m -> (minus h m == zero (size h)) = (h == m).
Proof.
elim: h m => [|a h IH] [|b m] // [same].
by rewrite minus_cons [zero _]/= !eqseq_cons subr_eq0 IH.
Qed.

Lemma dot_zero d z : dot (zero d) z = 0.
Proof. by elim: d z => [|d IH] [|b z] //=; rewrite IH mul0r. Qed.
Lemma dot_plus h l z : size h = size l -> dot (plus h l) z = dot h z + dot l z.
Proof. by elim: h l z => [|a h IH] [|b l] [|c z] // [same]; rewrite plus_cons /= IH //; ring. Qed.
Lemma dot_opposite h z : dot (map -%R h) z = - dot h z.
Proof. by elim: h z => [|a h IH] [|c z] //=; rewrite IH; ring. Qed.
Lemma dot_minus h l z : size h = size l -> dot (minus h l) z = dot h z - dot l z.
Proof. by move=> same; rewrite dot_plus ?size_map // dot_opposite. Qed.
Lemma dotR_minus h l x : size h = size l -> dotR (minus h l) x = dotR h x - dotR l x.
Proof.
elim: h l x => [|a h IH] [|b l] [|c x] //; try by rewrite /= subr0.
by move=> [same]; rewrite minus_cons /= IH // mulrzBr; ring.
Qed.

Section Aliases.
Variables (N : nat) (z : gen).
Notation alias := (alias N z).

Lemma alias_refl h : alias h h. Proof. by rewrite /alias subrr dvdz0. Qed.
Lemma alias_common h h' m : alias h m -> alias h' m -> alias h h'.
Proof. by move=> hm h'm; have := rpredB hm h'm; rewrite opprB addrC addrA subrK. Qed.
Lemma alias_sym h m : alias h m = alias m h. Proof. by rewrite /alias -opprB rpredN. Qed.
Lemma aliasE h m : size m = size h -> alias h m = dual N z (minus m h).
Proof. by move=> same; rewrite /dual dot_minus. Qed.
Lemma alias_plus h l : size h = size l -> alias h (plus h l) = dual N z l.
Proof. by move=> same; rewrite /alias dot_plus // addrC addKr. Qed.

Lemma residue_onto d m : (0 < d)%N -> coprime (nth 0%N z 0) N -> z != [::] ->
  exists2 h, size h = d & (dot h z = m %[mod N])%Z.
Proof.
case: d => // d _; case: z => // a z' /= coprime_a _.
have /coprimezP[[u v] /= bezout] : coprimez a N by [].
exists (m * u :: zero d); rewrite /= ?size_nseq // dot_zero addr0.
by rewrite -[m in RHS]mulr1 -bezout mulrDr !mulrA addrC modzMDl.
Qed.

Variables (d : nat) (alpha : R) (gamma : nat -> R) (L : R).
Notation A := (A d alpha gamma L).
Notation K := (K d alpha gamma N L z).
Notation outside := (outside d alpha gamma L).

Lemma K_alone h m : K h -> m \in A -> alias h m -> m = h.
Proof. by move=> /allP/(_ m) free /free/implyP/[apply]/eqP. Qed.
Lemma K_aliases h m : h \in A -> K h -> (m != h) && alias h m = outside m && alias h m.
Proof.
move=> hA free; apply: andb_id2r => hm; congr (~~ _).
by apply/eqP/idP => [->//|/(K_alone free)]; apply.
Qed.

(* A frequency aliases with at most one element of K(z). *)
Lemma K_disjoint m : (count (fun h => K h && alias h m) A <= 1)%N.
Proof.
apply: count_le1 (A_uniq _ _ _ _) _ => h h' hA h'A /andP[_ hm] /andP[free h'm].
exact: K_alone free hA (alias_common h'm hm).
Qed.

Lemma K_injective h h' l l' : h \in A -> h' \in A -> K h -> size l = d -> size l' = d ->
  dual N z l -> dual N z l' -> plus h l = plus h' l' -> h = h' /\ l = l'.
Proof.
move=> hA h'A free size_l size_l'; have [size_h size_h'] := (size_in_A hA, size_in_A h'A).
rewrite -(@alias_plus h l) -?(@alias_plus h' l') ?size_h ?size_h' // => + + same.
rewrite -same => /alias_common/[apply]/(K_alone free h'A) h'h; split=> //.
by move: same; rewrite h'h; apply: plus_inj; rewrite size_h.
Qed.

Lemma K_merit : valid d alpha gamma -> 0 < L -> K (zero d) -> merit_at_least d alpha gamma N L z.
Proof.
move=> ok L_gt0 free l size_l nonzero l_dual.
have [alpha_gt0 gamma_01] := (valid_alpha ok, valid_weights ok).
rewrite r_ge // -(outsideE alpha_gt0 gamma_01 L_gt0 size_l); apply: contra nonzero => lA.
by apply/eqP/(K_alone free lA); rewrite /alias dot_zero subr0.
Qed.
End Aliases.
