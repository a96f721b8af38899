//! Reading published results, running solvers, and the rule that settles a status.
