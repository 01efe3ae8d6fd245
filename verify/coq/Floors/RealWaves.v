(* Real trigonometric polynomials on a symmetric list S, in Hartley's basis cos + sin.
     inner a b    the inner product of two vectors of real coefficients
     wave x       the values of the basis at x
     mix a x      the polynomial with the coefficients a, at x *)
From MedianLattice Require Export Fooling.

Definition cas (t : R) : R := Re (e t) + Im (e t).
Definition delta (h m : freq) : R := (m == h)%:R.

Definition symmetric_list d (S : seq freq) : Prop :=
  [/\ uniq S, {in S, forall h, size h = d} & {in S, forall h, flip h \in S}].

Section RealWaves.
Variables (d : nat) (S : seq freq) (shift : point).
Hypothesis S_symmetric : symmetric_list d S.
Let uniq_S : uniq S. Proof. by case: S_symmetric. Qed.
Let size_S : {in S, forall h, size h = d}. Proof. by case: S_symmetric. Qed.
Implicit Types a b : freq -> R.

Definition inner a b : R := \sum_(h <- S) a h * b h.
Definition wave (x : point) (h : freq) : R := cas (dotR h x - dotR h shift).
Definition mix a (x : point) : R := inner a (wave x).
Definition as_complex a (h : freq) : C :=
  Complex ((a h + a (flip h)) / 2) ((a (flip h) - a h) / 2) * e (- dotR h shift).

Lemma innerC a b : inner a b = inner b a.
Proof. by apply: eq_bigr => h _; rewrite mulrC. Qed.
Lemma inner_ge0 a : 0 <= inner a a.
Proof. by apply: sumr_ge0 => h _; apply: sqr_ge0. Qed.
Lemma inner_less a b c k : inner (fun h => a h - k * b h) c = inner a c - k * inner b c.
Proof. by rewrite /inner mulr_sumr -sumrB; apply: eq_bigr => h _; ring. Qed.
Lemma inner_lessr a b c k : inner c (fun h => a h - k * b h) = inner c a - k * inner c b.
Proof. by rewrite innerC inner_less (innerC a) (innerC b). Qed.
Lemma inner_null a b : inner b b = 0 -> inner a b = 0.
Proof.
move/eqP; rewrite psumr_eq0 => [/allP null|h _]; last exact: sqr_ge0.
by apply: big1_seq => h /null/=; rewrite mulf_eq0 orbb => /eqP->; rewrite mulr0.
Qed.
Lemma inner_delta a h : h \in S -> inner a (delta h) = a h.
Proof.
move=> hS; rewrite /inner (bigD1_seq h) //= /delta eqxx mulr1 big1 ?addr0 // => m /negPf->.
exact: mulr0.
Qed.

Lemma sum_by_pairs a b : (forall h, a h + a (flip h) = b h + b (flip h)) ->
  \sum_(h <- S) a h = \sum_(h <- S) b h.
Proof.
have mirror (g : freq -> R) : \sum_(h <- S) (g h + g (flip h)) = 2 * \sum_(h <- S) g h.
  rewrite big_split mulr_natl mulr2n -(big_map flip xpredT) /=; congr (_ + _).
  apply/perm_big/uniq_perm; rewrite ?(map_inj_uniq (can_inj flipK)) // => h.
  have [_ _ closed] := S_symmetric; rewrite -{1}[h]flipK (mem_map (can_inj flipK)).
  by apply/idP/idP => /closed; rewrite ?flipK.
by move=> same; apply: (@mulfI _ 2) => //; rewrite -!mirror; apply: eq_bigr.
Qed.
Let phase_flip h x : dotR (flip h) x - dotR (flip h) shift = - (dotR h x - dotR h shift).
Proof. by rewrite !dotR_opposite opprD. Qed.

Lemma mixE a x : Complex (mix a x) 0 = trig S (as_complex a) x.
Proof.
rewrite /trig; under eq_bigr do rewrite -mulrA -eD (addrC (- _)).
apply/eqP; rewrite eq_complex Re_sum Im_sum; apply/andP; split; apply/eqP; last first.
  rewrite (@sum_by_pairs _ (fun=> 0)) ?big1_eq // => h.
  by rewrite flipK phase_flip eN; case: (e _) => ? ? /=; field.
by apply: sum_by_pairs => h; rewrite /wave /cas flipK phase_flip eN; case: (e _) => ? ? /=; field.
Qed.
Lemma energyE a (g : freq -> R) : (forall h, g (flip h) = g h) ->
  \sum_(h <- S) abs2 (as_complex a h) * g h = \sum_(h <- S) a h ^+ 2 * g h.
Proof.
by move=> even; apply: sum_by_pairs => h; rewrite !abs2M !abs2_e flipK even /abs2 /=; field.
Qed.
Lemma innerE a : inner a a = \sum_(h <- S) abs2 (as_complex a h).
Proof.
have := @energyE a (fun=> 1) (fun=> erefl); under eq_bigr do rewrite mulr1.
by move->; apply: eq_bigr => h _; rewrite mulr1.
Qed.
Lemma wave_norm x : inner (wave x) (wave x) = (size S)%:R.
Proof.
rewrite -[RHS]mulr1 -sum_const; apply: sum_by_pairs => h; rewrite /wave /cas phase_flip eN.
by rewrite -[in RHS](abs2_e (dotR h x - dotR h shift)) /abs2; case: (e _) => ? ? /=; ring.
Qed.
Lemma mix_parseval a : integral d (fun x => mix a x ^+ 2) (inner a a).
Proof.
by rewrite innerE; apply: integral_ext (trig_parseval _ uniq_S size_S) => x _;
  rewrite -mixE abs2_real.
Qed.
Lemma mix_moment a (p : R) : 1 <= p -> exists v, integral d (fun x => power `|mix a x| p) v.
Proof.
move=> p_ge1; pose B := \sum_(h <- S) cabs (as_complex a h).
have small x : `|mix a x| <= B by rewrite -cabs_real mixE cabs_trig.
apply: (@integrable _ _ _ (p * B `^ (p - 1)) _ (continuous_trig d S (as_complex a))) => // x y _ _.
apply: le_trans (power_lipschitz p_ge1 _ _ (small x) (small y)) _ => //.
by rewrite ler_wpM2l // -!cabs_real !mixE cabs_real cabs_dist.
Qed.

(** * The projection onto the polynomials that vanish at given points *)

Definition trace (P : (freq -> R) -> freq -> R) := \sum_(h <- S) inner (P (delta h)) (delta h).
Definition projects (P : (freq -> R) -> freq -> R) (points : seq point) : Prop := [/\
  forall a b, inner (P a) b = inner a (P b), forall a b, inner (P a) (P b) = inner (P a) b,
  forall a x, x \in points -> mix (P a) x = 0 & (size S)%:R - (size points)%:R <= trace P].

(* Each point takes away one direction u. If u = 0, the division by 0 gives 0, as it should. *)
Theorem projection points : exists P, projects P points.
Proof.
elim: points => [|t points [P [symmetric idempotent vanish large]]].
  exists id; split=> //; rewrite subr0 -[leLHS]mulr1 -sum_const; apply: ler_sum_in => h hS _.
  by rewrite inner_delta // /delta eqxx.
pose u := P (wave t); pose q := inner u u.
have keeps a : inner (P a) u = inner a u by rewrite idempotent symmetric.
have cancel a : inner a u / q * q = inner a u.
  by have [null|/divfK//] := eqVneq q 0; rewrite (inner_null a null) !mul0r.
exists (fun a h => P a h - inner a u / q * u h); split=> [a b|a b|a x|].
- by rewrite inner_less inner_lessr symmetric (innerC u b); ring.
- rewrite inner_lessr !inner_less cancel keeps subrr mulr0 subr0 idempotent.
  by rewrite (innerC u (P b)) keeps (innerC u b).
- rewrite /mix inner_less inE => /predU1P[->|x_in].
    by rewrite -(idempotent (wave t)) cancel symmetric subrr.
  by rewrite -!/(mix _ x) !vanish // mulr0 subrr.
have -> : trace (fun a h => P a h - inner a u / q * u h) = trace P - q / q.
  rewrite {2}/q /inner mulr_suml -sumrB; apply: eq_big_seq => h hS.
  by rewrite inner_less -/(inner _ u) (innerC _ u) !inner_delta // mulrAC.
have : q / q <= 1 by have [->|/mulfV->] := eqVneq q 0; rewrite ?mul0r.
by rewrite [size (_ :: _)]/= mulrSr; rlra.
Qed.

Section Projection.
Variables (P : (freq -> R) -> freq -> R) (points : seq point).
Hypothesis P_projects : projects P points.

Definition kernel (x : point) : R := inner (P (wave x)) (P (wave x)).

Lemma contracts a : inner (P a) (P a) <= inner a a.
Proof.
have [_ idempotent _ _] := P_projects; have := inner_ge0 (fun h => a h - 1 * P a h).
by rewrite inner_lessr !inner_less (innerC a (P a)) idempotent; rlra.
Qed.
Lemma kernel_le x : kernel x <= (size S)%:R.
Proof. by rewrite -(wave_norm x) contracts. Qed.
Lemma kernel_mean : integral d kernel (trace P).
Proof.
have [symmetric idempotent _ _] := P_projects.
rewrite /trace; under eq_bigr do rewrite -idempotent.
apply: integral_ext; last by apply: integral_sum => h _; apply: mix_parseval.
by move=> x _; apply: eq_big_seq => h hS; rewrite /mix symmetric innerC inner_delta.
Qed.
End Projection.

(** * Polynomials as members of the Korobov space *)

Variables (alpha : R) (gamma : nat -> R).
Hypothesis ok : valid d alpha gamma.
Notation r := (r alpha gamma).

Lemma trig_in_ball c : \sum_(h <- S) abs2 (c h) * r h <= 1 ->
  exists c', korobov d alpha gamma (trig S c) c' 1.
Proof.
move=> small; pose c' h := if h \in S then c h else 0; have [M0 inside] := in_some_box size_S.
have on_S (V : zmodType) (g : freq -> C -> V) M : (forall h, g h 0 = 0) -> (M0 <= M)%N ->
    \sum_(h <- box d M) g h (c' h) = \sum_(h <- S) g h (c h).
  move=> null /inside S_box; rewrite -(sum_subset _ uniq_S (box_uniq d M) S_box) [RHS]big_mkcond.
  by apply: eq_bigr => h _; rewrite /c'; case: ifP.
exists c'; apply: (korobov_of_series ok) => [M|x _].
  apply: le_trans (ler_sum_box _ _ _ (leq_addr M0 M)) _ => //.
  rewrite (on_S _ (fun h y => abs2 y * r h)) ?leq_addl // => h.
  by rewrite -sqr_cabs cabs0 expr0n mul0r.
apply: (@ctends_eventually _ _ _ M0) (ctends_const _) => M late.
by rewrite /trig (on_S _ (fun h y => y * e (dotR h x))) // => h; rewrite mul0r.
Qed.

(* X bounds the Korobov norm. *)
Theorem hidden_mix points (p : exponent) a (X B : R) : at_least_one p -> 0 < X -> 0 < B ->
  \sum_(h <- S) a h ^+ 2 * r h <= X ^+ 2 -> (forall x, x \in points -> mix a x = 0) ->
  norm_at_least d p (fun x => Complex (mix a x) 0) B -> hidden_from d alpha gamma points p (B / X).
Proof.
move=> p_ge1 X_gt0 B_gt0 small vanish large; exists (fun x => Complex X^-1 0 * Complex (mix a x) 0).
split=> [|x /vanish->|]; [split=> [|x _] | exact: mulr0 | by rewrite mulrC; apply: norm_scaled].
  rewrite (_ : (fun x => _) = trig S (fun h => Complex X^-1 0 * as_complex a h)); last first.
    by apply: funext => x; rewrite mixE mulr_sumr; apply: eq_bigr => h _; rewrite mulrA.
  apply: trig_in_ball; under eq_bigr do rewrite abs2M -mulrA.
  by rewrite -mulr_sumr (energyE _ (r_flip _ _)) abs2_real exprVn ler_pdivrMl // mulr1.
by rewrite ImM /= mulr0 mul0r addr0.
Qed.
End RealWaves.
