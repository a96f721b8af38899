//! Decisions that follow from an index: what to keep, to select and to split.
