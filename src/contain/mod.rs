//! Containment of one query in another, and the statuses that follow from it.
