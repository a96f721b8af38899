//! Scripts as hash-consed DAGs: the reader, the operator table and sort inference.

mod atoms;
mod logic;
pub mod ops;
mod options;
mod pool;
mod read;
mod scopes;
mod script;
mod slots;
mod sorts;

pub use atoms::{AtomId, generated_suffix};
pub use logic::Logic;
pub use options::Effect;
pub use pool::{BuiltinSort, Head, Kind, LiteralClass, Pool};
pub use read::{Reading, read};
pub use scopes::Scopes;
pub use script::{Action, Command, Script, Status, StatusSite};
pub use slots::Slots;
pub use sorts::Sorts;
