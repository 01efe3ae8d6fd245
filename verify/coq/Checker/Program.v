(* The checker of certificates. Soundness.v proves that what it accepts is true.
   The letters are those of docs/certificates.md. *)
From Coq Require Uint63.
From mathcomp Require Import ssrZ.
From MedianLattice Require Export Tables TailSum.

(* What helps to confirm a statement. Wrong hints can only make the checker refuse it.
     outer_radius    that of the alias weights, or else a fraction just below the least s outside A
     alias_weights   4096 u(m) for each m between the two radii, as in the certificate, in pieces
     inner_weights   the same for each m in A, or nothing. With these, every lattice counts.
     cosine          a frequency outside A *)
Record hints := AllHints { outer_radius : Q; alias_weights : seq (seq PrimInt63.int);
  inner_weights : seq (seq PrimInt63.int); cosine : seq Z }.
Definition Hints radius weights frequency := AllHints radius weights [::] frequency.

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

(* A frequency below the outer radius. `dropped` bounds its 1/r if it is outside A, and else 0. *)
Record weighted := Weighted { frequency : item; dropped : U; weight : I.type (* holds u *) }.
(* The entries of v that alias with h, apart from h itself. Its table is made only once. *)
Definition aliases_in T n z (of_entry : T -> item) (v : seq T) : item -> seq T :=
  let key := residue z in let met := group n (key \o of_entry) v in
  fun h => [seq x <- met (key h) | entries (of_entry x) != entries h].
(* S(z, h): the sum of 1/r outside A, and the sum of u/r over every alias. *)
Definition sums n l p (As : seq item) (listed : seq weighted) z : item -> U * U :=
  let key := residue z in
  let far := mirrored n (map key As) (fibers n l p (map Z.of_nat z)) in
  let met := aliases_in n z frequency listed in
  fun h => let beyond := uadd (far (- key h)%ZZ) tiny in let v := met h in
  (uadd beyond (usum dropped v),
    uadd beyond (usum (fun e => up (imul (weight e) (mass (frequency e)))) v)).
(* Over the h for which z counts: the largest sum of t in a fiber, and the sum that m meets. *)
Definition charges n (counts : item -> bool) (t : seq (item * U)) z : U * (item -> U) :=
  let key := residue z in let own := [seq x <- t | counts x.1] in
  let fiber := group n (key \o fst) own in let met := aliases_in n z fst own in
  (largest (fun x => usum snd (fiber (key x.1))) own, fun m => usum snd (met m)).

(** * One frequency. Its row has, for each lattice, whether that lattice counts, and S. *)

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

(** * The worst function: the sum of 2 c cos(2 pi m . x) over a list of pairs (m, c) *)

Notation cosines := (seq (seq Z * Z)).
Definition zsum T (f : T -> Z) (v : seq T) : Z := foldr (fun x => Z.add (f x)) Z0 v.
Definition zmedian (v : seq Z) : Z := nth Z0 (sort Z.leb v) (size v)./2.
Definition spectrum (f : cosines) : seq (seq Z) :=
  undup (map fst f ++ [seq map Z.opp e.1 | e <- f]).
Definition amplitude (f : cosines) (m : seq Z) : Z :=
  let listed m := zsum snd [seq e <- f | e.1 == m] in (listed m + listed (map Z.opp m))%ZZ.
Fixpoint mass_of s (g : nat -> Q) (m : seq Z) : I.type :=
  if m is a :: m then let rest := mass_of s (g \o succn) m in
    if Z.eqb a 0 then rest else imul (imul (iQ (g 0%N)) (inverse_power s (iZ (Z.abs a)))) rest
  else iZ 1.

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
Definition weight_list :=
  [seq Z.to_pos (Uint63.to_Z w) | w <- flatten (alias_weights help ++ inner_weights help)].
Definition every_lattice_counts : bool := ~~ nilp (inner_weights help).

Definition well_formed := [&& (0 < d)%N, valid_test (stated_alpha c) (stated_gamma c),
  odd (size vectors_of), all (fun z => size z == d) vectors_of
  & [&& ~~ Qle_bool L 1, Qle_bool L (outer_radius help),
        Qle_bool (outer_radius help) (inject_Z (Z.of_nat reach)),
        ~~ Qle_bool (l2_upper c) 0 & ~~ Qle_bool (linf_upper c) 0]].

(* In the order of the weights: first the frequencies outside A, then those inside. *)
Definition listed_of (outer : seq item) : seq weighted :=
  let test := inside twice L in
  let sorted := sort (fun a b => precedes (entries a) (entries b)) outer in
  let ordered := [seq m <- sorted | ~~ test g m] ++ [seq m <- sorted | test g m] in
  [seq Weighted e.1 (if test g e.1 then uzero else up (mass e.1)) (iQ (Zpos e.2 # 4096))
  | e <- attach ordered weight_list].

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
Definition error_findings (T : I.type) (listed : seq weighted)
    (lattices : seq (gen * (item -> bool))) (rows : seq (item * (row * row))) : seq finding :=
  let t := [seq (x.1, ucost x.2.2) | x <- rows] in
  let met := [seq charges n (fun h => every_lattice_counts || x.2 h) t x.1 | x <- lattices] in
  let need (e : weighted) :=
    uadd (dropped e) (umul (usum (fun x => x.2 (frequency e)) met) (up (idiv (iZ 1) (weight e)))) in
  let beyond := uadd (up (inverse_power twice (iQ (outer_radius help)))) (usum fst met) in
  let costs := umul (up (iZ (Z.of_nat (size lattices)))) (usum (fun x => ucost x.2.1) rows) in
  let returned := usum (fun x => umedian (map snd x.2.1)) rows in
  let by_cosine := at_least cosine_error (linf_lower c) in
  let by_kernel := at_least (idiv (isub T (span returned)) (isqrt T)) (linf_lower c) in
  [:: (all (fun x => finite x.2.1 && finite x.2.2) rows && ipos T, uzero);
      at_least cosine_error (l2_lower c);
      at_most (usqrt (umax (largest need listed) beyond)) (l2_upper c);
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
  let listed := listed_of outer in let p := rounded stages in
  let l := line twice n near hurwitz_terms in
  let tables := [seq (x.2, sums n l p As listed x.1) | x <- lattices] in
  let rows := [seq (let both := [seq (x.1 h, x.2 h) | x <- tables] in
    (h, ([seq (x.1, x.2.1) | x <- both], [seq (every_lattice_counts || x.1, x.2.2) | x <- both])))
    | h <- As] in
  error_findings (itail (zeta_tails twice (reach + tail_terms) 1) inner) listed lattices rows
  ++ map interpolation_finding (lp_upper c).

Definition accepts : bool := all fst findings.

(* The L_2 error of f without shifts, over its norm. The squared error is a whole number. *)
Definition relative_error (f : cosines) : I.type :=
  let test := inside twice L in let As := (listing (powers twice reach) test g d).2 in
  let terms := [seq (Item m (mass_of twice g m), amplitude f m) | m <- spectrum f] in
  let met := [seq aliases_in n z fst terms | z <- vectors_of] in
  let in_A := zsum (fun h => Z.square (zmedian [seq zsum snd (v h) | v <- met])) As in
  let beyond_A := zsum (fun e => Z.square e.2) [seq e <- terms | ~~ test g e.1] in
  let norm := isum (fun e => idiv (iZ (Z.square e.2)) (mass e.1)) terms in
  if ipos norm then isqrt (idiv (iZ (in_A + beyond_A)) norm) else I.nai.
Definition function_finding (f : cosines) (B : Q) : finding :=
  if well_formed && all (fun m => size m == d) (spectrum f) then at_least (relative_error f) B
  else (false, uzero).
Definition attains (f : cosines) (B : Q) : bool := (function_finding f B).1.
End Program.
