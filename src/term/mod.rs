//! Scripts as hash-consed DAGs: the reader, the operator table and sort inference.

mod atoms;
mod dump;
mod logic;
mod node;
pub mod ops;
mod options;
mod pool;
mod read;
mod scopes;
mod script;
mod slots;
mod sorts;
mod views;

pub use atoms::{AtomId, generated_suffix};
pub use logic::Logic;
pub use node::{BuiltinSort, Head, Kind, LiteralClass, Role};
pub use options::Effect;
pub use pool::Pool;
pub use read::{Reading, read};
pub use scopes::Scopes;
pub use script::{Action, Command, Script, Status, StatusSite};
pub use slots::Slots;
pub use sorts::Sorts;
