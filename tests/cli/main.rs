//! Tests that run the `smtidx` binary as a user would, each in a folder of its own.

mod archives;
mod browser;
mod build;
mod checker;
mod contained;
mod decisions;
mod diff;
mod experiments;
mod explain;
mod faults;
mod hash;
mod normalize;
mod patch;
mod queries;
mod redundant;
mod released;
mod report;
mod sandbox;
mod scramble;
mod shards;
mod similar;
mod solve;
mod statuses;
mod terminal;
mod theories;
mod travel;
