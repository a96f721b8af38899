; library/UF/2024-orders/acyclic.smt2 as a competition would hand it to a solver.
(set-logic UF)
(declare-sort x4 0)
(declare-fun x2 (x4 x4) Bool)
(assert (exists ((x7 x4) (x1 x4)) (and (x2 x7 x1) (x2 x1 x7))))
(assert (forall ((x3 x4) (x8 x4) (x5 x4)) (=> (and (x2 x5 x3) (x2 x8 x5)) (x2 x8 x3))))
(assert (forall ((x6 x4)) (not (x2 x6 x6))))
(check-sat)
