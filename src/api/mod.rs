//! The part of the public API that no stage offers as it is. The Python module uses nothing that is not public.

mod build;
mod listing;
mod script;
mod statuses;

pub use build::Build;
pub use listing::Sketched;
pub use script::{decode, read_file, scramble};
