(* Every definition that the theorems of Paper.v use, to be read beside arXiv:2603.05271v1.
   It needs no other file of ours. The reals are those of Coq's standard library.

   How to read Coq:
     f x y                       f(x, y)
     fun x => e                  the function x |-> e
     P -> Q,  P /\ Q,  ~ P       implies, and, not; [/\ P, Q & R] is "P and Q and R"
     a == b,  p && q,  ~~ p      equality, and, not, as computable truth values
     exists2 x, P & Q            there is an x with P and Q
     k%:R,  k%:~R                a natural number or an integer, taken as a real
     x^-1,  x ^+ k,  a `^ x      1/x, a whole power, a real power of a > 0
     k.+1,  k.-1,  k./2          k + 1, k - 1, and k/2 rounded down
     (...)%N                     arithmetic of natural numbers, where a - b is max(0, a - b)
     seq T,  [::],  x :: v       lists of T, the empty list, x followed by the list v
     size v,  v`_j               the length, and entry j. Entries count from 0; missing ones are 0.
     iota a k                    the list a, a + 1, ..., a + k - 1
     [seq f x | x <- v]          the list of the f(x); [seq x <- v | p x] keeps those with p(x)
     count p v,  all p v         how many entries satisfy p; whether all do
     \sum_(x <- v | p x) f x     the sum of f(x) over the entries with p(x)

   R is the set of reals, so the paper's number R of repetitions is called n. *)
From Coquelicot Require Rbar Lub Hierarchy RInt.
Require Export Reals.
Require QArith.
From mathcomp Require Export all_ssreflect ssralg ssrnum ssrint intdiv complex.
From mathcomp Require Export boolp Rstruct ring zify.
Export Order.TTheory GRing.Theory Num.Theory.
Delimit Scope R_scope with coqR.
Delimit Scope ring_scope with R.
Delimit Scope nat_scope with N.
Bind Scope ring_scope with R.
Open Scope ring_scope.
#[export] Set Implicit Arguments.
#[export] Unset Strict Implicit.
#[export] Unset Printing Implicit Defensive.

Notation freq := (seq int).   (* a frequency h in Z^d *)
Notation gen := (seq nat).    (* a generating vector z *)
Notation point := (seq R).    (* a point x in R^d *)

(** * Numbers *)

Notation C := R[i].   (* the complex numbers *)
Notation Re := complex.Re.
Notation Im := complex.Im.
Notation sqrt := Num.sqrt.

(* The exponential, the natural logarithm, and the real power of a > 0. *)
Definition expR (x : R) : R := Rtrigo_def.exp x.
Definition lnR (x : R) : R := Rpower.ln x.
Definition powR (a x : R) : R := expR (x * lnR a).
Notation "a `^ x" := (powR a x) (at level 11) : ring_scope.

Definition abs2 (c : C) : R := Re c ^+ 2 + Im c ^+ 2.
Definition cabs (c : C) : R := sqrt (abs2 c).
(* e t is exp(2 pi i t). *)
Definition e (t : R) : C := Complex (cos (2 * PI * t)%R) (sin (2 * PI * t)%R).
(* a^p for a >= 0, with 0^p = 0. *)
Definition power (a p : R) : R := if a == 0 then 0 else a `^ p.
(* The fractional part; and rounding down and up, for x >= 0. *)
Definition frac (x : R) : R := frac_part x.
Definition floor (x : R) : nat := Z.to_nat (Int_part x).
Definition ceiling (x : R) : nat := Z.to_nat (Z.opp (Int_part (- x)%R)).
Definition log2 (x : R) : R := lnR x / lnR 2.

(* The middle entry after sorting. That of complex numbers is taken in each part (Section 3). *)
Definition median (F : realDomainType) (x : seq F) : F := (sort <=%R x)`_(size x)./2.
Definition cmedian (x : seq C) : C :=
  Complex (median [seq Re c | c <- x]) (median [seq Im c | c <- x]).
(* More than half of the entries satisfy p. For an odd length n: at least ceil(n/2) do. *)
Definition majority T (p : pred T) (x : seq T) : bool := ((size x)./2 < count p x)%N.

(** * Sums over Z^d, and integrals over [0,1]^d *)

(* All lists of k entries from v, and {-M, ..., M}^d. *)
Fixpoint words T (v : seq T) (k : nat) : seq (seq T) :=
  if k is k.+1 then [seq x :: u | x <- v, u <- words v k] else [:: [::]].
Definition range (M : nat) : seq int :=
  0 :: [seq k%:Z | k <- iota 1 M] ++ [seq - k%:Z | k <- iota 1 M].
Definition box (d M : nat) : seq freq := words (range M) d.

(* For g >= 0: the sum of g(h) over all h in Z^d with p(h) is at most B. *)
Definition sum_at_most d (p : pred freq) (g : freq -> R) (B : R) : Prop :=
  forall M, \sum_(h <- box d M | p h) g h <= B.
(* The sum of g(h) over all h in Z^d with p(h) converges to v. Un_cv is the limit of a sequence. *)
Definition sums_to d (p : pred freq) (g : freq -> R) (v : R) : Prop :=
  Un_cv (fun M => \sum_(h <- box d M | p h) g h) v.
Definition csums_to d (p : pred freq) (g : freq -> C) (v : C) : Prop :=
  sums_to d p (fun h => Re (g h)) (Re v) /\ sums_to d p (fun h => Im (g h)) (Im v).

(* The least upper bound of a bounded sequence, and Riemann's zeta function for x > 1. *)
Definition sup (u : nat -> R) : R := Rbar.real (Lub.Lub_Rbar (fun y => exists M, y = u M)).
Definition zeta (x : R) : R := sup (fun M => \sum_(k <- iota 1 M) k%:R `^ (- x)).

(* The Riemann integral of g over [0,1] exists and is v; then the iterated one over [0,1]^d. *)
Definition integral_01 (g : R -> R) (v : R) : Prop :=
  @RInt.is_RInt Hierarchy.R_NormedModule g 0 1 v.
Fixpoint integral (d : nat) (g : point -> R) (v : R) : Prop :=
  if d is d.+1 then exists2 G, forall t, integral d (fun x => g (t :: x)) (G t) & integral_01 G v
  else g [::] = v.

(* The exponent p of L_p, finite or not, and 1/p. *)
Inductive exponent := Lp (p : R) | Linf.
Definition at_least_one (p : exponent) : Prop := if p is Lp p then 1 <= p else True.
Definition inverse (p : exponent) : R := if p is Lp p then p^-1 else 0.

(* The L_p norm of g exists and is at most B. *)
Definition norm_at_most d (p : exponent) (g : point -> C) (B : R) : Prop :=
  if p is Lp p then exists2 v, integral d (fun x => power (cabs (g x)) p) v & power v p^-1 <= B
  else forall x, size x = d -> cabs (g x) <= B.
(* It exists and is at least B. *)
Definition norm_at_least d (p : exponent) (g : point -> C) (B : R) : Prop :=
  if p is Lp p then exists2 v, integral d (fun x => power (cabs (g x)) p) v & B <= power v p^-1
  else exists2 x, size x = d & B <= cabs (g x).

(** * Section 2: the Korobov space *)

(* The frequencies 0, h + l and h - l; then h . z and h . x. *)
Definition zero (d : nat) : freq := nseq d 0.
Definition plus (h l : freq) : freq := [seq a.1 + a.2 | a <- zip h l].
Definition minus (h l : freq) : freq := plus h [seq - a | a <- l].
Fixpoint dot (h : freq) (z : gen) : int :=
  if (h, z) is (a :: h, b :: z) then a * b%:Z + dot h z else 0.
Fixpoint dotR (h : freq) (x : point) : R :=
  if (h, x) is (a :: h, b :: x) then a%:~R * b + dotR h x else 0.

(* Continuous functions of period 1. Being periodic, they are uniformly continuous. *)
Definition close (delta : R) (x y : point) : bool := all2 (fun a b => `|a - b| < delta) x y.
Definition continuous d (f : point -> C) : Prop :=
  forall eps, 0 < eps -> exists2 delta, 0 < delta &
  forall x y, size x = d -> close delta x y -> cabs (f x - f y) <= eps.
Definition periodic d (f : point -> C) : Prop := forall x, size x = d -> f (map frac x) = f x.

(* c(h) is the integral of f(x) exp(-2 pi i h . x), for every h. *)
Definition fourier d (f : point -> C) (c : freq -> C) : Prop := forall h, size h = d ->
  integral d (fun x => Re (f x * e (- dotR h x))) (Re (c h)) /\
  integral d (fun x => Im (f x * e (- dotR h x))) (Im (c h)).

Section Space.
(* Inside a Section, these are fixed. Outside, each definition takes first those that it uses. *)
Variables (d : nat) (alpha : R) (gamma : nat -> R).   (* gamma 0 is the paper's gamma_1 *)

Definition weights : Prop := forall j, 0 < gamma j <= 1.
Definition valid : Prop := [/\ (0 < d)%N, 2^-1 < alpha & weights].
Definition nonincreasing : Prop := forall j, gamma j.+1 <= gamma j.

(* r_{2 alpha, gamma}(h), and its root s(h) = r(h)^(1/(2 alpha)). *)
Definition r (h : freq) : R :=
  \prod_(0 <= j < size h | h`_j != 0) ((absz h`_j)%:R `^ (2 * alpha) / gamma j).
Definition w (j : nat) : R := gamma j `^ (2 * alpha)^-1.
Definition s (h : freq) : R := \prod_(0 <= j < size h) Num.max 1 ((absz h`_j)%:R / w j).

(* f has the Fourier coefficients c, and its squared Korobov norm is at most B. *)
Definition korobov (f : point -> C) (c : freq -> C) (B : R) : Prop :=
  [/\ continuous d f, periodic d f, fourier d f c
    & sum_at_most d predT (fun h => abs2 (c h) * r h) B].

(* The index set A(L). The box only makes it a list, and cuts nothing off: see index_set. *)
Definition A (L : R) : seq freq := [seq h <- box d (floor L) | r h < L `^ (2 * alpha)].
Definition outside (L : R) (h : freq) : bool := h \notin A L.
(* The sum of 1/r(h) outside A(L). *)
Definition tail (L : R) : R := sup (fun M => \sum_(h <- box d M | outside L h) (r h)^-1).

(** * Lattices and the algorithm *)

Variable N : nat.

(* l lies in the dual lattice; m - h does; h lies in K(z), for the radius L. *)
Definition dual (z : gen) (l : freq) : bool := (N%:Z %| dot l z)%Z.
Definition alias (z : gen) (h m : freq) : bool := (N%:Z %| dot m z - dot h z)%Z.
Definition K (L : R) (z : gen) (h : freq) : bool := all (fun m => alias z h m ==> (m == h)) (A L).
(* h and m agree mod N in every entry. *)
Definition congruent (h m : freq) : bool := all2 (fun a b => N%:Z %| b - a)%Z h m.

(* The figure of merit rho(z) is at least L^(2 alpha); it equals L^(2 alpha). *)
Definition merit_at_least (L : R) (z : gen) : Prop :=
  forall l, size l = d -> l != zero d -> dual z l -> L `^ (2 * alpha) <= r l.
Definition merit_is (L : R) (z : gen) : Prop :=
  merit_at_least L z /\ exists l, [/\ size l = d, l != zero d, dual z l & r l = L `^ (2 * alpha)].

(* Algorithm 3.1 with the shifts of Remark 3.3. For shifts = [::] it is Algorithm 3.1 itself. *)
Definition node (z : gen) (shift : point) (k : nat) : point :=
  [seq (k * nth 0 z j)%N%:R / N%:R + shift`_j | j <- iota 0 (size z)].
Definition estimate (f : point -> C) (z : gen) (shift : point) (h : freq) : C :=
  N%:R^-1 * \sum_(0 <= k < N) f (map frac (node z shift k)) * e (- dotR h (node z shift k)).
Definition coefficient (f : point -> C) (zs : seq gen) (shifts : seq point) (h : freq) : C :=
  cmedian [seq estimate f (nth [::] zs i) (nth [::] shifts i) h | i <- iota 0 (size zs)].
Definition approximation (L : R) f zs shifts (x : point) : C :=
  \sum_(h <- A L) coefficient f zs shifts h * e (dotR h x).

(* With the vectors zs and any shifts, the worst-case L_p error on the unit ball is at most B. *)
Definition error_at_most (L : R) (zs : seq gen) (p : exponent) (B : R) : Prop :=
  forall shifts f c, korobov f c 1 ->
  norm_at_most d p (fun x => f x - approximation L f zs shifts x) B.

(* Some real function in the unit ball has an L_p error of at least B, whatever the shifts are. *)
Definition error_at_least (L : R) (zs : seq gen) (p : exponent) (B : R) : Prop :=
  exists f c, [/\ korobov f c 1, forall x, size x = d -> Im (f x) = 0 & forall shifts E,
    norm_at_most d p (fun x => f x - approximation L f zs shifts x) E -> B <= E].

(* Without shifts, some real function in the unit ball has an L_p error of at least B. *)
Definition unshifted_error_at_least (L : R) (zs : seq gen) (p : exponent) (B : R) : Prop :=
  exists f c, [/\ korobov f c 1, forall x, size x = d -> Im (f x) = 0
    & norm_at_least d p (fun x => f x - approximation L f zs [::] x) B].

(* {1, ..., N - 1}^d, and all draws of n vectors from it. Pr is the uniform probability. *)
Definition vectors : seq gen := words (iota 1 N.-1) d.
Definition draws (n : nat) : seq (seq gen) := words vectors n.
Definition Pr T (outcomes : seq T) (event : T -> Prop) : R :=
  (count (fun x => `[< event x >]) outcomes)%:R / (size outcomes)%:R.

(** * Section 4: the bounds. They are named as in medianlattice.reference.bounds. *)

Variable tau : R.

Definition weight_product : R := \prod_(0 <= j < d) (1 + 2 * w j * (1 + tau * lnR N%:R)).
Definition N2 : R := (N%:R - 1) / (expR tau^-1 * weight_product).
Definition H : R := 1 + tau * lnR N2.
(* The standing assumptions of Section 4, except that on the repetitions. *)
Definition section_4 : Prop := [/\ valid, 0 < tau, prime N & 1 < N2].

Definition size_bound : R := 1 + (N%:R - 1) / H.
Definition alias_probability : R := H^-1.
(* uphalf n is ceil(n/2). *)
Definition epsilon_1 (n : nat) : R := (size (A N2))%:R / 2 * (4 / H) ^+ uphalf n.
Definition epsilon_2 (n : nat) : R := (size (A N2))%:R / 2 * (8 / H) ^+ uphalf n.

(* Lemma 4.5 and Theorem 4.6. The largest weight is gamma_1 if the weights are in order. *)
Definition largest_weight : R := \big[Num.max/0]_(0 <= j < d) gamma j.
Definition total_mass (q : R) : R :=
  \prod_(0 <= j < d) (1 + 2 * gamma j `^ q * zeta (2 * alpha * q)).
Definition tail_bound (M q : R) : R :=
  (largest_weight `^ (4 * alpha)^-1 * M) `^ (1 - q^-1) * (q / (1 - q)) * total_mass q `^ q^-1.
Definition tail_bound_repaired (M q : R) : R := M `^ (- (2 * alpha * (1 - q))) * (total_mass q - 1).
Definition linf_bound (n : nat) (q : R) : R := (2 * n%:R + 1) * sqrt (tail_bound N2 q).
Definition linf_bound_sharpened (n : nat) (q : R) : R := (n%:R + 1) * sqrt (tail_bound N2 q).

(* Lemma 4.7: every coset of the dual lattice has at most B points with r <= L^(2 alpha).
   In the bounds, rho stands for rho(z)^(1/(2 alpha)), and 'C(a, b) is a binomial coefficient. *)
Definition fibers_at_most (z : gen) (L B : R) : Prop := forall h M, size h = d ->
  (count (fun m => alias z h m && (r m <= L `^ (2 * alpha))) (box d M))%:R <= B.
Definition dyadic_floor (L : R) : nat := floor (log2 L).
Definition dyadic_ceiling (L : R) : nat := ceiling (log2 L).
Definition first_branch (L rho : R) : R :=
  let m := dyadic_ceiling L in 2 ^+ m / m%:R * ((1 + m%:R / 2) ^+ d / rho).
Definition second_branch (L : R) : R :=
  let m := dyadic_ceiling L in 2 ^+ m / m%:R * \prod_(0 <= j < d) (1 + w j * m%:R).
Definition fiber_bound (L rho : R) : R := Num.min (first_branch L rho) (second_branch L).
Definition fiber_bound_repaired (L rho : R) : R :=
  let m := dyadic_floor L in 'C(m + d.-1, d.-1)%:R * 2 ^+ (m + 2 * d - dyadic_floor rho).

(* Theorem 4.9, repaired and stronger. *)
Definition shell_series : R := ((1 - 2 `^ (1 - 2 * alpha)) ^+ d)^-1.
Definition shell_constant (L : R) : R :=
  2 ^+ (2 * d + 1) * 'C(dyadic_floor L + d, d.-1)%:R * shell_series.
Definition l2_bound_repaired (n : nat) : R := sqrt (1 + n%:R * shell_constant N2) * N2 `^ (- alpha).
Definition growth : R := 1 + (tau * lnR N2)^-1.
Definition kappa : R := 2 * alpha / (2 * alpha - growth).
Definition l2_bound_stronger (n : nat) : R := sqrt (1 + n%:R * (kappa + 7)) * N2 `^ (- alpha).

(* The L_2 bound with no repetitions and no logarithm. The errata call these factors Y and D. *)
Definition pole : R := 4 * alpha / (2 * alpha - 1).
Definition excess : R := \prod_(0 <= j < d) ((1 + 2 * w j * Num.max H pole) / (1 + 2 * w j * H)).
Definition l2_bound_chernoff : R := sqrt (1 + 12 * pole * excess) * N2 `^ (- alpha).

(* Section 4.3 and Theorem 1.1. *)
Definition interpolated (l2 linf : R) (p : exponent) : R :=
  let theta := Num.min 1 (2 * inverse p) in l2 `^ theta * linf `^ (1 - theta).
Definition rate (p : exponent) : R := - alpha + Num.max 0 (2^-1 - inverse p).

(** * Remark 1.2: what no method can do *)

Definition real_in_ball (f : point -> C) : Prop :=
  (exists c, korobov f c 1) /\ forall x, size x = d -> Im (f x) = 0.
(* Some real f in the unit ball vanishes at all these points, and has an L_p norm of at least B. *)
Definition hidden_from (points : seq point) (p : exponent) (B : R) : Prop := exists f,
  [/\ real_in_ball f, forall x, x \in points -> f x = 0 & norm_at_least d p f B].
(* A method maps f to an approximation. It errs by B or more for some real f in the unit ball. *)
Definition errs_by (method : (point -> C) -> point -> C) (p : exponent) (B : R) : Prop :=
  exists2 f, real_in_ball f & forall E, norm_at_most d p (fun x => f x - method f x) E -> B <= E.

(* An adaptive method reads n values of f. Any rule chooses the next point from the values so far,
   and any rule makes the output from them all. rcons v y is the list v with y appended. *)
Fixpoint samples (next : seq C -> point) (f : point -> C) (n : nat) : seq C :=
  if n is n.+1 then rcons (samples next f n) (f (next (samples next f n))) else [::].
Definition no_method_beats (n : nat) (p : exponent) (B : R) : Prop :=
  forall next (output : seq C -> point -> C), errs_by (fun f => output (samples next f n)) p B.

(* The points of one shifted lattice. *)
Definition lattice (z : gen) (shift : point) : seq point :=
  [seq map frac (node z shift k) | k <- iota 0 N].

(* The floors for n values, and for one lattice. The second uses the coordinates i and j. *)
Definition sampling_floor (n : nat) (p : exponent) : R := sqrt largest_weight / 12 * n%:R `^ rate p.
Definition pair_floor (i j a b : nat) : R :=
  sqrt (2 / (a%:R `^ (2 * alpha) / gamma i + b%:R `^ (2 * alpha) / gamma j)).

(** * Certificates, as in docs/certificates.md *)

(* An odd number of vectors, on most of which each frequency of A(L) is free of aliasing. *)
Definition certifiable (L : R) (zs : seq gen) : Prop :=
  [/\ valid, (0 < N)%N /\ 0 < L, odd (size zs), forall z, z \in zs -> size z = d
    & forall h, h \in A L -> majority (fun z => K L z h) zs].
(* S(z, h) > 0 bounds the sum of u(m)/r(m) over the aliases m of h outside A(L). *)
Definition fiber_sums (L : R) (zs : seq gen) (u : freq -> R) (S : gen -> freq -> R) : Prop :=
  forall z h, z \in zs -> h \in A L -> K L z h ->
  0 < S z h /\ sum_at_most d (fun m => outside L m && alias z h m) (fun m => u m / r m) (S z h).
(* t(h): 1 over the sum of the ceil(n/2) smallest of the v(z, h), which is 1/S on K(z), else 0. *)
Definition cost (L : R) (zs : seq gen) (S : gen -> freq -> R) (h : freq) : R :=
  let v := [seq if K L z h then (S z h)^-1 else 0 | z <- zs] in
  (\sum_(x <- take (uphalf (size zs)) (sort <=%R v)) x)^-1.

(* The same two with every alias of h, also those inside A(L). `counts z h` is any rule that says
   whether the lattice z is used to bound the error at h. *)
Definition alias_sums (L : R) (zs : seq gen) (counts : gen -> freq -> bool) (u : freq -> R)
    (S : gen -> freq -> R) : Prop :=
  forall z h, z \in zs -> h \in A L -> counts z h ->
  0 < S z h /\ sum_at_most d (fun m => (m != h) && alias z h m) (fun m => u m / r m) (S z h).
Definition counted_cost (zs : seq gen) (counts : gen -> freq -> bool) (S : gen -> freq -> R)
    (h : freq) : R :=
  let v := [seq if counts z h then (S z h)^-1 else 0 | z <- zs] in
  (\sum_(x <- take (uphalf (size zs)) (sort <=%R v)) x)^-1.

(** * A promise before the draw, at any radius L. T bounds the tail; t and lambda are free. *)

Definition multiples_mass : R :=
  \prod_(0 <= j < d) (1 + 2 * zeta (2 * alpha) * gamma j * (2 / N%:R) `^ (2 * alpha)) - 1.
Definition promise_failure (L : R) (n : nat) (T t lambda : R) : R :=
  let p := ((size (A L))%:R - 1) / (N%:R - 1) in let mu := T / (N%:R - 1) + multiples_mass in
  (size (A L))%:R * 'C(n, uphalf n)%:R * expR (lambda / t)
    * (p + mu / (expR 1 * lambda)) ^+ uphalf n.
Definition promise_l2 (L : R) (n : nat) (t : R) : R := sqrt (n%:R * t + L `^ (- (2 * alpha))).
Definition promise_linf (L : R) (n : nat) (T t : R) : R :=
  sqrt (n%:R * t * (size (A L))%:R) + sqrt T.
End Space.

(** * Statements with a part left open *)

(* Lemma 4.7 with the bound B, under all the assumptions of the lemma and of its section. *)
Definition lemma_4_7_with (B : nat -> R -> (nat -> R) -> R -> R -> R) : Prop :=
  forall d alpha gamma N tau z rho L,
  section_4 d alpha gamma N tau -> nonincreasing gamma -> size z = d ->
  all (fun a => 0 < a < N)%N z ->
  merit_is d alpha gamma N rho z -> 1 < rho -> 1 < L ->
  fibers_at_most d alpha gamma N z L (B d alpha gamma L rho).

(* Remark 4.10: P(N, n) holds for all large N, and every number n >= c ln N of repetitions. *)
Definition for_large_N d alpha gamma tau (c : R) (P : nat -> nat -> Prop) : Prop :=
  exists N0 : R, forall N n,
  section_4 d alpha gamma N tau -> N0 <= N%:R -> c * lnR N%:R <= n%:R -> P N n.

(* Remarks 1.2 and 3.2: P(N, n) holds for all large primes N, with c ln N repetitions, rounded up to
   an odd number n. *)
Definition with_repetitions (c : R) (P : nat -> nat -> Prop) : Prop :=
  exists N0 : R, forall N n,
  prime N -> N0 <= N%:R -> odd n -> c * lnR N%:R <= n%:R <= c * lnR N%:R + 2 -> P N n.

(** * What a certificate states

   Q is the type of fractions, written 1 # 3 or 0.25. Z and positive are integers in binary. *)

Notation Q := QArith_base.Q.
Definition real (q : Q) : R := Q2R q.
(* The weights in a list. The last one repeats, since gamma is an infinite sequence. *)
Definition weight_in (gs : seq Q) (j : nat) : Q := nth (last (QArith_base.Qmake 1 1) gs) gs j.
Definition real_weights (gs : seq Q) (j : nat) : R := real (weight_in gs j).

Record statement := {
  stated_alpha : Q; stated_gamma : seq Q; stated_N : positive; stated_z : seq (seq Z);
  stated_radius : Q; l2_lower : Q; l2_upper : Q; linf_lower : Q; linf_upper : Q;
  lp_upper : seq (Q * Q) (* pairs of an exponent p and a bound *) }.

Definition certified (c : statement) : Prop :=
  let d := size (stated_gamma c) in let alpha := real (stated_alpha c) in
  let gamma := real_weights (stated_gamma c) in let N := Pos.to_nat (stated_N c) in
  let L := real (stated_radius c) in let zs := map (map Z.to_nat) (stated_z c) in
  let at_least p B := error_at_least d alpha gamma N L zs p (real B) in
  let at_most p B := error_at_most d alpha gamma N L zs p (real B) in
  [/\ certifiable d alpha gamma N L zs,
      at_least (Lp 2) (l2_lower c) /\ at_most (Lp 2) (l2_upper c),
      at_least Linf (linf_lower c) /\ at_most Linf (linf_upper c)
    & forall p B, List.In (p, B) (lp_upper c) -> at_most (Lp (real p)) B].

(* On these lattices without shifts, the worst-case L_2 error is at least B. *)
Definition attained (c : statement) (B : Q) : Prop :=
  unshifted_error_at_least (size (stated_gamma c)) (real (stated_alpha c))
    (real_weights (stated_gamma c)) (Pos.to_nat (stated_N c)) (real (stated_radius c))
    (map (map Z.to_nat) (stated_z c)) (Lp 2) (real B).
