//! Tests of contained.
