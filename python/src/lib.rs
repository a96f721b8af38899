//! The Python module `smtidx._native`.
