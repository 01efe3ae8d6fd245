(* The libraries, and real powers.

   The reals are those of Coq's standard library, used through MathComp's notation.
     expR x, lnR x  the exponential and the natural logarithm
     a `^ x         exp (x ln a), the real power of a > 0 *)
Require Export Reals.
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

Notation C := R[i].
Notation Re := complex.Re.
Notation Im := complex.Im.
Notation sqrt := Num.sqrt.

Definition expR (x : R) : R := Rtrigo_def.exp x.
Definition lnR (x : R) : R := Rpower.ln x.
Definition powR (a x : R) : R := expR (x * lnR a).
Notation "a `^ x" := (powR a x) (at level 11) : ring_scope.
