//! The second opinion: it checks claims about scripts with a front end of its own.
