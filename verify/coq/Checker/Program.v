(* The checker of certificates. Soundness.v proves that what it accepts is true.
   The letters are those of docs/certificates.md. *)
From Coq Require Uint63.
From mathcomp Require Import ssrZ.
From MedianLattice Require Export Tables TailSum.

(* What helps to confirm a statement. Wrong hints can only make the checker refuse it.
     outer_radius    that of the alias weights, or else a fraction just below the least s outside A
     alias_weights   4096 u(m) for each m between the two radii, as in the certificate, in pieces
     cosine          a frequency outside A *)
Record hints := Hints { outer_radius : Q; alias_weights : seq (seq PrimInt63.int); cosine : seq Z }.

(* So many terms are added singly before Euler-Maclaurin takes over. Its error is near 1e-13. *)
Definition hurwitz_terms := 20%N.
Definition tail_terms := 200%N.
(* Added to each fiber sum, so that 1/S cannot overflow. *)
Definition tiny : U := up (ipow (iQ (1 # 2)) 960).

(** * One lattice *)

Definition residue (z : gen) : item -> Z := let y := map Z.of_nat z in fun m => dotZ (entries m) y.
Definition free n (As : seq item) z : item -> bool :=
  let key := residue z in let met := group n key As in
  fun h => all (fun m => entries m == entries h) (met (key h)).

(* A frequency between the two radii, with its weight u. *)
Notation weighted := (item * I.type)%type.
(* S(z, h) without and with the weights. *)
Definition sums n l p (As : seq item) (ring : seq weighted) z : item -> U * U :=
  let key := residue z in
  let far := mirrored n (map key As) (fibers n l p (map Z.of_nat z)) in
  let met := group n (key \o fst) ring in
  fun h => let x := key h in let beyond := uadd (far (- x)%ZZ) tiny in let v := met x in
  (uadd beyond (usum (fun e => up (mass e.1)) v),
    uadd beyond (usum (fun e => up (imul e.2 (mass e.1))) v)).
(* The largest t in K, and the t that m meets. *)
Definition charges n (is_free : item -> bool) (t : seq (item * U)) z : U * (item -> U) :=
  let key := residue z in let own := [seq x <- t | is_free x.1] in
  let met := group n (key \o fst) own in (largest snd own, fun m => usum snd (met (key m))).

(** * One frequency. Its row has, for each lattice, whether it is alias-free, and S. *)

(* A guess, so it needs no proof. *)
Definition middle (v : seq U) : U :=
  nth uzero (sort (fun a b => ~~ PrimFloat.ltb b a) v) (size v)./2.

(* t(h). The k smallest of the v sum to at least sum min(v, c) - (R - k) c, whatever c is. *)
Definition ucost (row : seq (bool * U)) : U :=
  let v := [seq if x.1 then idiv (iZ 1) (exact x.2) else iZ 0 | x <- row] in
  let c := exact (middle (map up v)) in
  let D := isub (isum (imin^~ c) v) (imul (iZ (Z.of_nat (size row)./2)) c) in
  up (if ipos D then idiv (iZ 1) D else I.nai).
Definition umedian (v : seq U) : U :=
  let c := exact (umul (middle v) (up (iQ (1 + 1e-14)))) in
  up (if majority (fun S => iless (exact S) c) v then c else I.nai).
Definition finite (row : seq (bool * U)) := all (fun x => ipos (exact x.2)) row.

(** * The weights *)

(* The certificate's order: that of the lists of pairs (j, m_j) with m_j <> 0. It needs no proof. *)
Fixpoint precedes (m m' : seq Z) : bool :=
  match m, m' with
  | a :: m, b :: m' =>
    if Z.eqb a b then precedes m m' else if Z.eqb a 0 then all (Z.eqb 0) m
    else if Z.eqb b 0 then ~~ all (Z.eqb 0) m' else Z.ltb a b
  | _, _ => true
  end.
Fixpoint attach T (v : seq T) (ws : seq positive) : seq (T * positive) :=
  if v is x :: v then (x, head 4096%positive ws) :: attach v (behead ws) else [::].

(** * The whole *)

(* Each test comes with a number, which only serves to explain a failure. *)
Notation finding := (bool * U)%type.
Definition at_most (u : U) (q : Q) : finding := (below u q, u).
Definition at_least (X : I.type) (q : Q) : finding := (iless (iQ q) X, I.lower X).

Section Program.
Variables (c : statement) (help : hints).
Let d := size (stated_gamma c).
Let g := weight_in (stated_gamma c).
Let n := stated_N c.
Let L := stated_radius c.

Definition vectors_of : seq gen := map (map Z.to_nat) (stated_z c).
Definition twice : Q := Qred (2 * stated_alpha c).
Definition reach : nat := (Z.to_nat (Qnum (outer_radius help) / Zpos (Qden
  (outer_radius help)))).+1.
Definition weight_list := [seq Z.to_pos (Uint63.to_Z w) | w <- flatten (alias_weights help)].

Definition well_formed := [&& (0 < d)%N, valid_test (stated_alpha c) (stated_gamma c),
  odd (size vectors_of), all (fun z => size z == d) vectors_of
  & [&& ~~ Qle_bool L 1, Qle_bool L (outer_radius help),
        Qle_bool (outer_radius help) (inject_Z (Z.of_nat reach)),
        ~~ Qle_bool (l2_upper c) 0 & ~~ Qle_bool (linf_upper c) 0]].

Definition ring_of (outer : seq item) : seq weighted :=
  let test := inside twice L in
  let sorted := sort (fun a b => precedes (entries a) (entries b)) [seq m <- outer | ~~ test g m] in
  [seq (e.1, iQ (Zpos e.2 # 4096)) | e <- attach sorted weight_list].

(* The error of the cosine, or nothing if the hint is no frequency outside A. *)
Definition cosine_error : I.type :=
  let h := item_of twice g (map int_of_Z (cosine help)) in
  if (size (cosine help) == d) && ~~ inside twice L g h then isqrt (mass h) else I.nai.

Definition interpolation_finding (e : Q * Q) : finding :=
  let: (p, B) := e in
  if Qle_bool p 2 then (Qle_bool 1 p && Qle_bool (l2_upper c) B, up (iQ (l2_upper c)))
  else at_most (up (imul (ipower (2 / p) (iQ (l2_upper c))) (ipower (1 - 2 / p) (iQ
    (linf_upper c))))) B.

Notation row := (seq (bool * U)).
(* T is the tail. Each frequency of A comes with its rows without and with the weights. *)
Definition error_findings (T : I.type) (ring : seq weighted) (lattices : seq (gen * (item -> bool)))
    (rows : seq (item * (row * row))) : seq finding :=
  let t := [seq (x.1, ucost x.2.2) | x <- rows] in
  let met := [seq charges n x.2 t x.1 | x <- lattices] in
  let need (e : weighted) :=
    uadd (up (mass e.1)) (umul (usum (fun x => x.2 e.1) met) (up (idiv (iZ 1) e.2))) in
  let beyond := uadd (up (inverse_power twice (iQ (outer_radius help)))) (usum fst met) in
  let costs := umul (up (iZ (Z.of_nat (size lattices)))) (usum (fun x => ucost x.2.1) rows) in
  let returned := usum (fun x => umedian (map snd x.2.1)) rows in
  let by_cosine := at_least cosine_error (linf_lower c) in
  let by_kernel := at_least (idiv (isub T (span returned)) (isqrt T)) (linf_lower c) in
  [:: (all (fun x => finite x.2.1 && finite x.2.2) rows && ipos T, uzero);
      at_least cosine_error (l2_lower c);
      at_most (usqrt (umax (largest need ring) beyond)) (l2_upper c);
      (by_cosine.1 || by_kernel.1, umax by_cosine.2 by_kernel.2);
      at_most (uadd (usqrt costs) (up (isqrt T))) (linf_upper c)].

(* In order: the parameters, the majority, that the sums are finite, both ends in L_2, both ends in
   L_infinity, and each L_p bound. A failure in the first two ends the list. *)
Definition findings : seq finding :=
  if ~~ well_formed then [:: (false, uzero)] else (true, uzero) ::
  let near := powers twice reach in
  let: (inner, As) := listing near (inside twice L) g d in
  let lattices := [seq (z, free n As z) | z <- vectors_of] in
  if ~~ all (fun h => majority (fun x => x.2 h) lattices) As
    then [:: (false, uzero)] else (true, uzero) ::
  let: (stages, outer) := listing near (inside twice (outer_radius help)) g d in
  let ring := ring_of outer in let p := rounded stages in let l :=
    line twice n near hurwitz_terms in
  let tables := [seq (x.2, sums n l p As ring x.1) | x <- lattices] in
  let rows := [seq (let both := [seq (x.1 h, x.2 h) | x <- tables] in
    (h, ([seq (x.1, x.2.1) | x <- both], [seq (x.1, x.2.2) | x <- both]))) | h <- As] in
  error_findings (itail (zeta_tails twice (reach + tail_terms) 1) inner) ring lattices rows
  ++ map interpolation_finding (lp_upper c).

Definition accepts : bool := all fst findings.
End Program.
