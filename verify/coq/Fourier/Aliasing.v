(* Remark 3.3: what one shifted lattice makes of a Fourier series. *)
From MedianLattice Require Export DualLattice FourierSeries.

Section Aliasing.
Variables (d N : nat) (z : gen).
Hypotheses (N_gt0 : (0 < N)%N) (size_z : size z = d).
Notation estimate f := (estimate N f z).
Notation others h := (fun m => (m != h) && alias N z h m).

Lemma dot_node h shift k : size h = d ->
  dotR h (node N z shift k) = k%:R * ((dot h z)%:~R / N%:R) + dotR h shift.
Proof.
rewrite -size_z; elim: h (z) shift => [|a h IH] [|b y] // shift;
  first by rewrite /= mul0r mulr0 addr0.
have -> : node N (b :: y) shift k = (k * b)%N%:R / N%:R + shift`_0 :: node N y (behead shift) k.
  by rewrite /node /= (iotaDl 1 0) -map_comp; congr (_ :: _); apply: eq_map => j;
    rewrite nth_behead.
have -> : dotR (a :: h) shift = a%:~R * shift`_0 + dotR h (behead shift).
  by case: shift => //=; case: (h) => *; rewrite mulr0 addr0.
by move=> [same] /=; rewrite IH // intrD intrM natrM -pmulrn; move: (N%:R^-1) => ?; ring.
Qed.

Lemma estimate_trig S c shift h : {in S, forall m, size m = d} -> size h = d ->
  estimate (trig S c) shift h = \sum_(m <- S | alias N z h m) c m * e (dotR m shift - dotR h shift).
Proof.
move=> size_S size_h; rewrite /Definitions.estimate; under eq_bigr do rewrite mulr_suml.
rewrite exchange_big mulr_sumr [RHS]big_mkcond; apply: eq_big_seq => m /size_S size_m /=.
under eq_bigr do rewrite e_frac -mulrA -eD !dot_node //
  opprD addrACA -mulrBr -mulrBl -mulrzBr eD mulrCA.
rewrite -mulr_suml character_sum // /alias; case: ifP; rewrite ?mul0r ?mulr0 // => _.
by rewrite mulKf // pnatr_eq0 -lt0n.
Qed.

Variables (f : point -> C) (c : freq -> C) (h : freq).
Hypotheses (f_expands : expands d f c) (size_h : size h = d).

Theorem aliasing shift :
  (fun M => \sum_(m <- box d M | others h m) c m * e (dotR m shift - dotR h shift))
    -c-> (estimate f shift h - c h).
Proof.
have limit : (fun M => estimate (trig (box d M) c) shift h) -c-> estimate f shift h.
  apply/ctendsZ/ctends_sum => k; rewrite mulrC.
  apply: (@ctends_eventually _ _ _ 0) (ctendsZ _ (f_expands _)) => [M _|]; first by rewrite mulrC.
  by rewrite !size_map size_iota.
have [|M0 inside] := @in_some_box d [:: h]; first by move=> l /[!inE]/eqP->.
apply: ctends_eventually (ctendsB limit (ctends_const (c h))) =>
  M /inside/(_ h (mem_head _ _)) h_box.
rewrite estimate_trig //; last exact: size_box.
rewrite big_mkcond (bigD1_seq h) ?box_uniq //= alias_refl subrr e0 mulr1 addrC addKr.
by rewrite -big_mkcondr.
Qed.

Lemma unshifted_aliasing : csums_to d (others h) c (estimate f [::] h - c h).
Proof.
apply/csums_toE; apply: (@ctends_eventually _ _ _ 0) (aliasing [::]) => M _; apply: eq_bigr => m _.
by case: m (h) => [|? ?] [|? ?]; rewrite /= subrr e0 mulr1.
Qed.
Lemma aliasing_bound shift B : sum_at_most d (others h) (fun m => cabs (c m)) B ->
  cabs (estimate f shift h - c h) <= B.
Proof.
move=> bounded; apply: tends_at_most (tends_cabs (aliasing shift)) _ => M.
by apply: le_trans (cabs_sum _ _ _) _; under eq_bigr do rewrite cabsMe.
Qed.

(* As a function of the shift, the error times e(h . shift) is the series of the aliases. *)
Theorem mean_square : summable d c -> exists2 v,
  integral d (fun shift => abs2 (estimate f shift h - c h)) v
    & sums_to d (others h) (fun m => abs2 (c m)) v.
Proof.
case=> B bounded; pose kept m := if others h m then c m else 0.
have [||v integral_v sum_v] := @parseval d (fun x => e (dotR h x) * (estimate f x h - c h)) kept.
- exists B => M; apply: le_trans (bounded M); apply: ler_sum => m _.
  by rewrite /kept; case: ifP; rewrite ?cabs0.
- move=> x _; apply: (@ctends_eventually _ _ _ 0) (ctendsZ _ (aliasing x)) => M _.
  rewrite mulr_sumr big_mkcond; apply: eq_bigr => m _; rewrite /kept; case: ifP; rewrite ?mul0r //.
  by rewrite mulrCA -eD addrC subrK.
exists v; first by apply: integral_ext integral_v => x _; rewrite abs2M abs2_e mul1r.
apply: tends_ext sum_v => M; rewrite [RHS]big_mkcond; apply: eq_bigr => m _.
by rewrite /kept; case: ifP; rewrite // -sqr_cabs cabs0 expr0n.
Qed.
End Aliasing.
