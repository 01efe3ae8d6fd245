(* Values that tie the definitions to the code. The kernel confirms each of them, and on every run
   `medianlattice verify` reads these statements and compares medianlattice.reference with them.
   Numerics.v and Gaussian.v explain the notation. *)
From MedianLattice Require Export Numerics Gaussian.
Unset Implicit Arguments.

Ltac also_without_one :=
  match goal with H : zeta (?y * _) = ?v |- _ => have ? : zeta y = v by rewrite -H mulr1 end.

Theorem values_1 N : is_number N 30011 ->
  let d := 2%N in let alpha := real (7 # 4) in let gamma := real_weights [:: 9 # 10; 2 # 5] in
  let tau := real (3 # 2) in let n := 7%N in let q := real (9 # 10) in let p := real (7 # 2) in
  let L := real (27 # 10) in let rho := real (37 # 5) in let h : freq := [:: 3; -2] in
  within (r alpha gamma h) 1469.693845 1469.693846 /\
  within (weight_product d alpha gamma N tau) 868.0598303 868.0598304 /\
  within (N2 d alpha gamma N tau) 17.74952278 17.74952279 /\
  within ((size (A d alpha gamma (N2 d alpha gamma N tau)))%:R) 209 209 /\
  within (H d alpha gamma N tau) 5.314537945 5.314537946 /\
  within (size_bound d alpha gamma N tau) 5647.774998 5647.774999 /\
  within (alias_probability d alpha gamma N tau) 0.1881631122 0.1881631123 /\
  within (epsilon_1 d alpha gamma N tau n) 33.53468310 33.53468311 /\
  within (epsilon_2 d alpha gamma N tau n) 536.5549297 536.5549298 /\
  within (total_mass d alpha gamma q) 6.3685108 6.3685300 /\
  within (tail d alpha gamma L) 0.23326161 0.23326232 /\
  within (tail_bound d alpha gamma L q) 63.156059 63.156249 /\
  within (tail_bound_repaired d alpha gamma L q) 3.7920725 3.7920840 /\
  within (linf_bound d alpha gamma N tau n q) 107.36527 107.36560 /\
  within (linf_bound_sharpened d alpha gamma N tau n q) 57.261479 57.261652 /\
  within ((dyadic_floor L)%:R) 1 1 /\
  within ((dyadic_ceiling L)%:R) 2 2 /\
  within (first_branch d L rho) 1.081081081 1.081081082 /\
  within (second_branch d alpha gamma L) 14.93479383 14.93479384 /\
  within (fiber_bound d alpha gamma L rho) 1.081081081 1.081081082 /\
  within (fiber_bound_repaired d L rho) 15.99999999 16.00000001 /\
  within (shell_series d alpha) 1.475586547 1.475586548 /\
  within (shell_constant d alpha L) 141.6563085 141.6563086 /\
  within (l2_bound_repaired d alpha gamma N tau n) 0.2902115897 0.2902115898 /\
  within (kappa d alpha gamma N tau) 1.543056475 1.543056476 /\
  within (l2_bound_stronger d alpha gamma N tau n) 0.05080191469 0.05080191470 /\
  within (pole alpha) 2.799999999 2.800000001 /\
  within (excess d alpha gamma N tau) 0.9999999999 1.000000001 /\
  within (l2_bound_chernoff d alpha gamma N tau) 0.03832316396 0.03832316397 /\
  within (interpolated q rho (Lp p)) 2.220141947 2.220141948 /\
  within (interpolated q rho Linf) 7.399999999 7.400000001 /\
  within (rate alpha (Lp p)) (-1.535714286) (-1.535714285) /\
  within (rate alpha Linf) (-1.250000001) (-1.249999999) /\
  within (sampling_floor d alpha gamma n (Lp p)) 0.003982088206 0.003982088207 /\
  within (pair_floor alpha gamma 0 1 n 4) 0.03880277525 0.03880277526 /\
  within (promise_failure d alpha gamma 101 L n rho p q) 2.671501 2.671502 /\
  within (promise_l2 alpha L n p) 4.952869784 4.952869785 /\
  within (promise_linf d alpha gamma L n rho p) 25.40288654 25.40288655.
Proof.
move=> NE d alpha gamma tau n q p L rho h; have space : valid d alpha gamma by apply: valid_by_test.
zeta_in (2 * alpha * 1) 130%N 1.126733847%Q 1.126733888%Q.
also_without_one.
zeta_in (2 * alpha * q) 134%N 1.174839354%Q 1.174839552%Q.
have ? : size (A d alpha gamma (N2 d alpha gamma N tau)) = 209%N.
  by rewrite (perm_size (@index_set_is _ _ _ _ 17.7 17.8 17 space _ _ _));
    [test | enclose | enclose | test].
floor_is (N2 d alpha gamma N tau) 4%N; floor_is rho 2%N; floor_is L 1%N; ceiling_is L 2%N.
have ? : size (A d alpha gamma L) = 21%N.
  by rewrite (perm_size (@rational_index_set _ _ _ _ 2 space _)); test.
rewrite (tailE space) (perm_big _ (@rational_index_set _ _ _ _ 2 space _)); last by test.
by repeat lazymatch goal with |- _ /\ _ => split end; enclose.
Qed.

Theorem values_2 N : is_number N 1299709 ->
  let d := 3%N in let alpha := real (7 # 3) in let gamma := real_weights [:: 1 # 2; 4 # 5; 1 # 7] in
  let tau := real (5 # 2) in let n := 5%N in let q := real (5 # 7) in let p := real (3 # 2) in
  let L := real (19 # 8) in let rho := real (1500 # 7) in let h : freq := [:: 0; 5; -4] in
  within (r alpha gamma h) 10315288.19 10315288.20 /\
  within (weight_product d alpha gamma N tau) 216173.1026 216173.1027 /\
  within (N2 d alpha gamma N tau) 4.030197632 4.030197633 /\
  within ((size (A d alpha gamma (N2 d alpha gamma N tau)))%:R) 93 93 /\
  within (H d alpha gamma N tau) 4.484538537 4.484538538 /\
  within (size_bound d alpha gamma N tau) 289820.7861 289820.7862 /\
  within (alias_probability d alpha gamma N tau) 0.2229883836 0.2229883837 /\
  within (epsilon_1 d alpha gamma N tau n) 32.99739423 32.99739424 /\
  within (epsilon_2 d alpha gamma N tau n) 263.9791538 263.9791540 /\
  within (total_mass d alpha gamma q) 11.145530 11.145564 /\
  within (tail d alpha gamma L) 0.33474497 0.33474598 /\
  within (tail_bound d alpha gamma L q) 52.211858 52.212016 /\
  within (tail_bound_repaired d alpha gamma L q) 3.2017690 3.2017788 /\
  within (linf_bound d alpha gamma N tau n q) 71.506313 71.506529 /\
  within (linf_bound_sharpened d alpha gamma N tau n q) 39.003443 39.003561 /\
  within ((dyadic_floor L)%:R) 1 1 /\
  within ((dyadic_ceiling L)%:R) 2 2 /\
  within (first_branch d L rho) 0.07466666666 0.07466666667 /\
  within (second_branch d alpha gamma L) 36.70644578 36.70644579 /\
  within (fiber_bound d alpha gamma L rho) 0.07466666666 0.07466666667 /\
  within (fiber_bound_repaired d L rho) 2.999999999 3.000000001 /\
  within (shell_series d alpha) 1.278970475 1.278970476 /\
  within (shell_constant d alpha L) 982.2493248 982.2493249 /\
  within (l2_bound_repaired d alpha gamma N tau n) 3.500407764 3.500407765 /\
  within (kappa d alpha gamma N tau) 1.380799450 1.380799451 /\
  within (l2_bound_stronger d alpha gamma N tau n) 0.2534082461 0.2534082462 /\
  within (pole alpha) 2.545454545 2.545454546 /\
  within (excess d alpha gamma N tau) 0.9999999999 1.000000001 /\
  within (l2_bound_chernoff d alpha gamma N tau) 0.2172902601 0.2172902602 /\
  within (interpolated q rho (Lp p)) 0.7142857142 0.7142857143 /\
  within (interpolated q rho Linf) 214.2857142 214.2857143 /\
  within (rate alpha (Lp p)) (-2.333333334) (-2.333333333) /\
  within (rate alpha Linf) (-1.833333334) (-1.833333333) /\
  within (sampling_floor d alpha gamma n (Lp p)) 0.001743547314 0.001743547315 /\
  within (pair_floor alpha gamma 0 1 n 4) 0.02117292194 0.02117292195 /\
  within (promise_failure d alpha gamma 101 L n rho p q) 1380.175 1380.176 /\
  within (promise_l2 alpha L n p) 2.741834502 2.741834503 /\
  within (promise_linf d alpha gamma L n rho p) 29.88645177 29.88645178.
Proof.
move=> NE d alpha gamma tau n q p L rho h; have space : valid d alpha gamma by apply: valid_by_test.
zeta_in (2 * alpha * 1) 39%N 1.047919212%Q 1.047919248%Q.
also_without_one.
zeta_in (2 * alpha * q) 103%N 1.147356141%Q 1.147356334%Q.
have ? : size (A d alpha gamma (N2 d alpha gamma N tau)) = 93%N.
  by rewrite (perm_size (@index_set_is _ _ _ _ 4.0 4.1 4 space _ _ _));
    [test | enclose | enclose | test].
floor_is (N2 d alpha gamma N tau) 2%N; floor_is rho 7%N; floor_is L 1%N; ceiling_is L 2%N.
have ? : size (A d alpha gamma L) = 31%N.
  by rewrite (perm_size (@rational_index_set _ _ _ _ 2 space _)); test.
rewrite (tailE space) (perm_big _ (@rational_index_set _ _ _ _ 2 space _)); last by test.
by repeat lazymatch goal with |- _ /\ _ => split end; enclose.
Qed.

Theorem values_3 N : is_number N 6007 ->
  let d := 1%N in let alpha := real (8 # 5) in let gamma := real_weights [:: 3 # 5] in
  let tau := real (7 # 10) in let n := 11%N in let q := real (24 # 25) in let p := real 5 in
  let L := real 4 in let rho := real (13 # 10) in let h : freq := [:: -7] in
  within (r alpha gamma h) 843.6503240 843.6503241 /\
  within (weight_product d alpha gamma N tau) 13.08864667 13.08864668 /\
  within (N2 d alpha gamma N tau) 109.9689036 109.9689037 /\
  within ((size (A d alpha gamma (N2 d alpha gamma N tau)))%:R) 187 187 /\
  within (H d alpha gamma N tau) 4.290138342 4.290138343 /\
  within (size_bound d alpha gamma N tau) 1400.954854 1400.954855 /\
  within (alias_probability d alpha gamma N tau) 0.2330927164 0.2330927165 /\
  within (epsilon_1 d alpha gamma N tau n) 61.42480372 61.42480373 /\
  within (epsilon_2 d alpha gamma N tau n) 3931.187438 3931.187439 /\
  within (total_mass d alpha gamma q) 2.4555038 2.4555113 /\
  within (tail d alpha gamma L) 0.033868007 0.033868109 /\
  within (tail_bound d alpha gamma L q) 57.938366 57.938541 /\
  within (tail_bound_repaired d alpha gamma L q) 1.2188496 1.2188534 /\
  within (linf_bound d alpha gamma N tau n q) 163.39061 163.39111 /\
  within (linf_bound_sharpened d alpha gamma N tau n q) 85.247275 85.247531 /\
  within ((dyadic_floor L)%:R) 2 2 /\
  within ((dyadic_ceiling L)%:R) 2 2 /\
  within (first_branch d L rho) 3.076923076 3.076923077 /\
  within (second_branch d alpha gamma L) 5.409826307 5.409826308 /\
  within (fiber_bound d alpha gamma L rho) 3.076923076 3.076923077 /\
  within (fiber_bound_repaired d L rho) 15.99999999 16.00000001 /\
  within (shell_series d alpha) 1.278180101 1.278180102 /\
  within (shell_constant d alpha L) 10.22544081 10.22544082 /\
  within (l2_bound_repaired d alpha gamma N tau n) 0.005773345419 0.005773345420 /\
  within (kappa d alpha gamma N tau) 1.687709047 1.687709048 /\
  within (l2_bound_stronger d alpha gamma N tau n) 0.005325710919 0.005325710920 /\
  within (pole alpha) 2.909090909 2.909090910 /\
  within (excess d alpha gamma N tau) 0.9999999999 1.000000001 /\
  within (l2_bound_chernoff d alpha gamma N tau) 0.003247658627 0.003247658628 /\
  within (interpolated q rho (Lp p)) 1.151528005 1.151528006 /\
  within (interpolated q rho Linf) 1.299999999 1.300000001 /\
  within (rate alpha (Lp p)) (-1.300000001) (-1.299999999) /\
  within (rate alpha Linf) (-1.100000001) (-1.099999999) /\
  within (sampling_floor d alpha gamma n (Lp p)) 0.002858142569 0.002858142570 /\
  within (promise_failure d alpha gamma 101 L n rho p q) 0.0002950850 0.0002950851 /\
  within (promise_l2 alpha L n p) 7.416996800 7.416996801 /\
  within (promise_linf d alpha gamma L n rho p) 20.76159229 20.76159230.
Proof.
move=> NE d alpha gamma tau n q p L rho h; have space : valid d alpha gamma by apply: valid_by_test.
zeta_in (2 * alpha * 1) 206%N 1.166773351%Q 1.166773391%Q.
also_without_one.
zeta_in (2 * alpha * q) 152%N 1.188390683%Q 1.188390880%Q.
have ? : size (A d alpha gamma (N2 d alpha gamma N tau)) = 187%N.
  by rewrite (perm_size (@index_set_is _ _ _ _ 109.9 110.0 110 space _ _ _));
    [test | enclose | enclose | test].
floor_is (N2 d alpha gamma N tau) 6%N; floor_is rho 0%N; floor_is L 2%N; ceiling_is L 2%N.
have ? : size (A d alpha gamma L) = 7%N.
  by rewrite (perm_size (@rational_index_set _ _ _ _ 4 space _)); test.
rewrite (tailE space) (perm_big _ (@rational_index_set _ _ _ _ 4 space _)); last by test.
by repeat lazymatch goal with |- _ /\ _ => split end; enclose.
Qed.

Theorem values_4 N : is_number N 9999991 ->
  let d := 4%N in let alpha := real (4 # 5) in
  let gamma := real_weights [:: 5 # 6; 1 # 3; 1 # 4; 1 # 9] in
  let tau := real (9 # 4) in let n := 9%N in let q := real (3 # 4) in let p := real (9 # 4) in
  let L := real (23 # 2) in let rho := real 8 in let h : freq := [:: 2; 0; 1; -6] in
  within (r alpha gamma h) 2302.362698 2302.362699 /\
  within (weight_product d alpha gamma N tau) 1670890.782 1670890.783 /\
  within (N2 d alpha gamma N tau) 3.837352830 3.837352831 /\
  within ((size (A d alpha gamma (N2 d alpha gamma N tau)))%:R) 19 19 /\
  within (H d alpha gamma N tau) 4.025761214 4.025761215 /\
  within (size_bound d alpha gamma N tau) 2484000.787 2484000.788 /\
  within (alias_probability d alpha gamma N tau) 0.2484002271 0.2484002272 /\
  within (epsilon_1 d alpha gamma N tau n) 9.199908437 9.199908439 /\
  within (epsilon_2 d alpha gamma N tau n) 294.3970700 294.3970701 /\
  within ((dyadic_floor L)%:R) 3 3 /\
  within ((dyadic_ceiling L)%:R) 4 4 /\
  within (first_branch d L rho) 40.49999999 40.50000001 /\
  within (second_branch d alpha gamma L) 297.3061523 297.3061524 /\
  within (fiber_bound d alpha gamma L rho) 40.49999999 40.50000001 /\
  within (fiber_bound_repaired d L rho) 5119.999999 5120.000001 /\
  within (shell_series d alpha) 74.61526044 74.61526045 /\
  within (shell_constant d alpha L) 1337105.467 1337105.468 /\
  within (l2_bound_repaired d alpha gamma N tau n) 632.3313903 632.3313904 /\
  within (kappa d alpha gamma N tau) 5.936817704 5.936817705 /\
  within (l2_bound_stronger d alpha gamma N tau n) 3.695444275 3.695444276 /\
  within (pole alpha) 5.333333333 5.333333334 /\
  within (excess d alpha gamma N tau) 2.467614661 2.467614662 /\
  within (l2_bound_chernoff d alpha gamma N tau) 4.299064081 4.299064082 /\
  within (interpolated q rho (Lp p)) 0.9756334393 0.9756334394 /\
  within (interpolated q rho Linf) 7.999999999 8.000000001 /\
  within (rate alpha (Lp p)) (-0.7444444445) (-0.7444444444) /\
  within (rate alpha Linf) (-0.3000000001) (-0.2999999999) /\
  within (sampling_floor d alpha gamma n (Lp p)) 0.01481997926 0.01481997927 /\
  within (pair_floor alpha gamma 0 1 n 4) 0.1715863652 0.1715863653.
Proof.
move=> NE d alpha gamma tau n q p L rho h; have space : valid d alpha gamma by apply: valid_by_test.
have ? : size (A d alpha gamma (N2 d alpha gamma N tau)) = 19%N.
  by rewrite (perm_size (@index_set_is _ _ _ _ 3.8 3.9 3 space _ _ _));
    [test | enclose | enclose | test].
floor_is (N2 d alpha gamma N tau) 1%N; floor_is rho 3%N; floor_is L 3%N; ceiling_is L 4%N.
by repeat lazymatch goal with |- _ /\ _ => split end; enclose.
Qed.

(** * Median coefficients. Some frequencies alias on most lattices, and some on few. *)

Theorem medians_1 :
  let d := 2%N in let alpha := real 1 in let gamma := real_weights [:: 1%Q; 1 # 2] in
  let N := 11%N in let L := real (5 # 2) in
  let zs := [:: [:: 1; 3]; [:: 1; 4]; [:: 2; 5]]%N in
  let shifts : seq (seq nat) := [::]%N in
  let terms : seq (freq * (int * int)) := [::
    ([:: -3; -1], (4, -4)); ([:: -3; 2], (-3, 4)); ([:: -3; 3], (5, -2)); ([:: -2; -3], (-9, -3));
    ([:: -2; -1], (-7, 1)); ([:: -1; -3], (2, 3)); ([:: -1; -2], (3, -4)); ([:: -1; -1], (0, 6));
    ([:: -1; 0], (-2, 3)); ([:: -1; 3], (9, -9)); ([:: 0; 2], (-4, -8)); ([:: 1; -3], (9, -2));
    ([:: 1; -1], (2, 7)); ([:: 1; 1], (5, -5)); ([:: 1; 2], (1, -7)); ([:: 2; -3], (-4, -6));
    ([:: 2; -2], (3, 0)); ([:: 2; -1], (-4, 6)); ([:: 2; 2], (-3, -4)); ([:: 3; -2], (-4, -4));
    ([:: 3; 3], (-7, -5))] in
  let expected : seq (freq * (int * int)) := [::
    ([:: -2; 0], (2, 0)); ([:: -1; -1], (-3, 2)); ([:: -1; 0], (-5, -1)); ([:: -1; 1], (0, 0));
    ([:: 0; -1], (0, 0)); ([:: 0; 0], (0, -10)); ([:: 0; 1], (5, 2)); ([:: 1; -1], (2, 7));
    ([:: 1; 0], (-4, -6)); ([:: 1; 1], (1, -9)); ([:: 2; 0], (0, 0))] in
  perm_eq (A d alpha gamma L) (unzip1 expected) /\
  forall h c, (h, c) \in expected ->
  coefficient N (polynomial terms) zs (map quarters shifts) h = gaussian c.
Proof.
move=> d alpha gamma N L zs shifts terms expected; split; last by apply (@coefficients_by_test d);
  test.
by apply: perm_trans (@rational_index_set _ _ _ _ 2 (valid_by_test _ _) _) _; test.
Qed.

Theorem medians_2 :
  let d := 3%N in let alpha := real (3 # 2) in let gamma := real_weights [:: 1%Q; 1 # 4; 1 # 8] in
  let N := 13%N in let L := real (9 # 4) in
  let zs := [:: [:: 1; 5; 8]; [:: 2; 3; 7]; [:: 12; 4; 6]; [:: 1; 9; 3]; [:: 5; 11; 2]]%N in
  let shifts : seq (seq nat) := [::]%N in
  let terms : seq (freq * (int * int)) := [::
    ([:: -2; 1; -2], (-3, 1)); ([:: -2; 2; 1], (2, 3)); ([:: -1; -2; 1], (-1, 7));
    ([:: -1; 1; -2], (-4, 4)); ([:: -1; 1; 2], (-4, 7)); ([:: 0; -1; -2], (4, 0));
    ([:: 0; 1; 1], (-5, -6)); ([:: 0; 2; -2], (0, 1)); ([:: 0; 2; 0], (7, -1));
    ([:: 1; -2; -1], (2, -1)); ([:: 1; -2; 2], (2, 0)); ([:: 1; -1; -2], (-7, 8));
    ([:: 1; 0; -1], (-5, 9)); ([:: 1; 1; -1], (-8, -8)); ([:: 1; 1; 0], (6, -1));
    ([:: 1; 2; -1], (6, 1)); ([:: 2; -2; 0], (2, 8)); ([:: 2; -2; 1], (-8, -4));
    ([:: 2; -1; -2], (-2, 5)); ([:: 2; 2; 0], (-7, 2))] in
  let expected : seq (freq * (int * int)) := [::
    ([:: -2; 0; 0], (-1, 3)); ([:: -1; -1; 0], (-5, 8)); ([:: -1; 0; -1], (0, 0));
    ([:: -1; 0; 0], (-7, 3)); ([:: -1; 0; 1], (-3, 4)); ([:: -1; 1; 0], (0, 0));
    ([:: 0; -1; 0], (-4, 0)); ([:: 0; 0; -1], (6, 1)); ([:: 0; 0; 0], (-6, 0));
    ([:: 0; 0; 1], (0, 1)); ([:: 0; 1; 0], (0, 0)); ([:: 1; -1; 0], (2, -1));
    ([:: 1; 0; -1], (-6, 12)); ([:: 1; 0; 0], (-2, 6)); ([:: 1; 0; 1], (2, 0));
    ([:: 1; 1; 0], (-2, 12)); ([:: 2; 0; 0], (0, 0))] in
  perm_eq (A d alpha gamma L) (unzip1 expected) /\
  forall h c, (h, c) \in expected ->
  coefficient N (polynomial terms) zs (map quarters shifts) h = gaussian c.
Proof.
move=> d alpha gamma N L zs shifts terms expected; split; last by apply (@coefficients_by_test d);
  test.
by apply: perm_trans (@rational_index_set _ _ _ _ 2 (valid_by_test _ _) _) _; test.
Qed.

Theorem medians_3 :
  let d := 2%N in let alpha := real 1 in let gamma := real_weights [:: 1%Q; 1%Q] in
  let N := 8%N in let L := real 2 in
  let zs := [:: [:: 1; 3]; [:: 3; 2]; [:: 5; 1]]%N in
  let shifts : seq (seq nat) := [:: [:: 1; 2]; [:: 3; 1]; [:: 2; 3]]%N in
  let terms : seq (freq * (int * int)) := [::
    ([:: -2; -3], (1, -4)); ([:: -2; -2], (9, 5)); ([:: -1; -1], (7, -5)); ([:: -1; 2], (2, 4));
    ([:: -1; 3], (-4, 5)); ([:: 0; -2], (8, -8)); ([:: 0; 0], (2, 3)); ([:: 0; 1], (-1, 1));
    ([:: 1; -2], (-3, 2)); ([:: 1; 2], (-4, -2)); ([:: 1; 3], (9, 7)); ([:: 2; -2], (9, -9));
    ([:: 2; -1], (5, 0)); ([:: 2; 0], (0, 8)); ([:: 2; 2], (4, -4)); ([:: 3; 0], (0, -7));
    ([:: 3; 1], (2, 2)); ([:: 3; 2], (-4, -8)); ([:: 3; 3], (-1, -9))] in
  let expected : seq (freq * (int * int)) := [::
    ([:: -1; -1], (1, -5)); ([:: -1; 0], (4, 7)); ([:: -1; 1], (-1, 13)); ([:: 0; -1], (3, 6));
    ([:: 0; 0], (-2, 3)); ([:: 0; 1], (2, -3)); ([:: 1; -1], (-2, -2)); ([:: 1; 0], (2, 1));
    ([:: 1; 1], (-8, 4))] in
  perm_eq (A d alpha gamma L) (unzip1 expected) /\
  forall h c, (h, c) \in expected ->
  coefficient N (polynomial terms) zs (map quarters shifts) h = gaussian c.
Proof.
move=> d alpha gamma N L zs shifts terms expected; split; last by apply (@coefficients_by_test d);
  test.
by apply: perm_trans (@rational_index_set _ _ _ _ 2 (valid_by_test _ _) _) _; test.
Qed.
