"""The search for the best lattices for a budget of evaluations or for a target error.

Floats steer the search, and an ordinary certificate ends it, so nothing here has to be trusted.

1. An *attempt* (`attempts`) takes N, R and a radius, and builds generating vectors for them: one
   vector component by component (`one_lattice`), or several from random pools
   (`several_lattices`). It then *rates* them: it estimates in floats the error that their
   certificate would state (`rating`, on the frequencies that `listings` provides).
2. A *climb* (`climbs`) makes attempts at one N and R. It raises the radius by a step after each
   success, and halves the step after each failure. It ends after too many failures in a row.
3. The search (`construction`) takes one climb for each R to spend a budget. To reach a target, it
   bisects on N for each R, with one climb at each N.

`estimates` predicts sizes and errors for warnings and refusals, where a search would take too long.
"""
