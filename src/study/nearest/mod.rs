//! The attacker that takes the most similar benchmark of a library.
//!
//! A script loses its padding, and becomes two skeletons: one as it is written, and one blurred, without what a
//! scrambler can change at no cost. Each clue is a multiset of features of a skeleton.

mod blur;
mod constants;
mod library;
mod padding;
mod profile;
mod skeleton;

pub use library::{Known, Library};
pub use profile::{CLUES, Profile};
