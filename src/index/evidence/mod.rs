//! What solvers and other sources say about the indexed files.
