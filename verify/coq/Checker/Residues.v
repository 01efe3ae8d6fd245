(* Residues modulo n of binary integers, and tables that are indexed by them.
     same n x y        x = y modulo n
     group n key v c   the entries of v whose key is c modulo n. Its table is made only once.
     mirrored n cs f   f, computed in advance at half of the cs, for an f that is even *)
Require FMapPositive.
From MedianLattice Require Export Arithmetic.
Module Map := FMapPositive.PositiveMap.

Fixpoint zrange (c : Z) (k : nat) := if k is k.+1 then c :: zrange (Z.succ c) k else [::].
Lemma zrangeE c k : zrange (Z.of_nat c) k = map Z.of_nat (iota c k).
Proof. by elim: k c => // k IH c; rewrite [LHS]/= -Nat2Z.inj_succ IH. Qed.
Definition lookup T (t : Map.t (seq T)) k := if Map.find k t is Some v then v else [::].

Section Residues.
Variable n : positive.
Definition same (x y : Z) := Z.eqb (x mod Zpos n) (y mod Zpos n).
Lemma same_modP x y : reflect (exists k, x - y = k * Zpos n)%ZZ (same x y).
Proof.
apply: (iffP (Z.eqb_spec _ _)) => [xy|[k xy]].
  exists (x / Zpos n - y / Zpos n)%ZZ; rewrite Z.mul_sub_distr_r.
  by move: xy; rewrite !Z.mod_eq //; move: (x / _)%ZZ (y / _)%ZZ; lia.
by rewrite (_ : x = y + k * Zpos n)%ZZ ?Z.mod_add //; lia.
Qed.
Lemma same_refl x : same x x. Proof. exact: Z.eqb_refl. Qed.
Lemma same_mod x : same (x mod Zpos n) x. Proof. by rewrite /same Z.mod_mod // Z.eqb_refl. Qed.
Lemma same_shift a b x y x' y' :
  same a b -> (x - y = x' - y' + (a - b))%ZZ -> same x y = same x' y'.
Proof.
by case/same_modP=> j ab xy; apply/same_modP/same_modP => -[k ?];
  [exists (k - j)%ZZ|exists (k + j)%ZZ]; lia.
Qed.
Lemma same_eq x y x' y' : (x - y = x' - y')%ZZ -> same x y = same x' y'.
Proof. by move=> xy; apply: (same_shift (same_refl Z0)); lia. Qed.
Lemma same_sym x y : same x y = same y x. Proof. exact: Z.eqb_sym. Qed.

Definition slot x := Z.to_pos (Z.succ (x mod Zpos n)).
Definition group T (key : T -> Z) (v : seq T) : Z -> seq T :=
  let put x t := let k := slot (key x) in Map.add k (x :: lookup t k) t in
  let t := foldr put (Map.empty _) v in fun c => lookup t (slot c).
Lemma groupE T key (v : seq T) c : group key v c = [seq x <- v | same (key x) c].
Proof.
rewrite /group; elim: v => [|x v IH] /=; first by rewrite /lookup Map.gempty.
rewrite {1}/lookup /same; case: Z.eqb_spec => [xc|differ].
  by rewrite [slot (key x)]/slot xc Map.gss -IH.
rewrite Map.gso; first exact: IH.
have := Z.mod_pos_bound c (Zpos n); have := Z.mod_pos_bound (key x) (Zpos n).
by move: differ; rewrite /slot; move: (c mod _)%ZZ (key x mod _)%ZZ; clear; lia.
Qed.

Lemma by_residue I (v : seq I) (key : I -> Z) (f : I -> Z -> R) :
  (forall i x y, same x y -> f i x = f i y) ->
  \sum_(i <- v) f i (key i)
  = \sum_(0 <= c < Pos.to_nat n) \sum_(i <- v | same (key i) (Z.of_nat c)) f i (Z.of_nat c).
Proof.
move=> period; rewrite (exchange_big_dep xpredT) //=; apply: eq_bigr => i _.
have := Z.mod_pos_bound (key i) (Zpos n) erefl; rewrite -(period i _ _ (same_mod _)) /same.
move: (key i mod _)%ZZ => x x_in; rewrite big_mkcond (bigD1_seq (Z.to_nat x)) ?iota_uniq //=;
  last first.
  by rewrite mem_index_iota; clear -x_in; lia.
rewrite Z2Nat.id ?Z.mod_small ?Z.eqb_refl //; last by case: x_in.
rewrite big1_seq ?addr0 // => c /andP[other]; rewrite mem_index_iota => c_in.
by rewrite Z.mod_small; [case: Z.eqb_spec => // ?; exfalso|]; clear period; lia.
Qed.

Definition mirrored (cs : seq Z) (f : Z -> U) : Z -> U :=
  let known := group fst [seq (c, f c) | c <- cs & Z.leb (2 * (c mod Zpos n)) (Zpos n)] in
  fun x => if known x is (_, u) :: _ then u else if known (- x)%ZZ is (_, u) :: _ then u else f x.

Lemma ub_mirrored cs f (g : Z -> R) : (forall x y, same x y -> g x = g y) ->
  (forall x, g (- x)%ZZ = g x) -> (forall x, ub (f x) (g x)) ->
    forall x, ub (mirrored cs f x) (g x).
Proof.
move=> period even bound x; rewrite /mirrored; cbv zeta; move: (filter _ cs) => v.
have found y other : ub other (g y) ->
    ub (if group fst [seq (c, f c) | c <- v] y is (_, u) :: _ then u else other) (g y).
  by rewrite groupE; elim: v => //= c v IH; case: ifP => // /period<-.
by apply: (found); rewrite -even; apply: found; rewrite even.
Qed.
End Residues.
