//! Tests that run the `smtidx` binary as a user would, each in a folder of its own.

mod experiments;
mod hash;
mod normalize;
mod sandbox;
mod scramble;
