//! The indexed files that are nearest to a script.

use std::path::Path;

use serde::Serialize;

use super::Result;
use crate::curate::near::{keep_best, neighbours, similarity};
use crate::index::{FormId, Index, IndexedFile, resolve};
use crate::normal::{Form, Sketch};

/// An indexed file that is near some script.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct Similar {
    /// The file.
    #[serde(flatten)]
    pub file: IndexedFile,
    /// Above 0, and 1 only for a duplicate.
    pub similarity: f64,
}

/// The `top` files nearest to `form`, which must have a sketch, apart from the one at `itself`.
pub fn similar_to_form(index: &Index, form: &Form, itself: Option<&Path>, top: usize) -> Result<Vec<Similar>> {
    let own = index.lookup(form)?.map(|class| class.members[0].form);
    nearest(index, &form.sketch, own, itself, top)
}

/// The `top` other files nearest to the one that `name` means, which need not be on disk.
pub fn similar_to_indexed(index: &Index, name: &Path, top: usize) -> Result<Vec<Similar>> {
    let file = index.find(name)?;
    nearest(index, &index.sketch(file.form)?, Some(file.form), Some(&file.path), top)
}

fn nearest(
    index: &Index,
    sketch: &Sketch,
    own: Option<FormId>,
    itself: Option<&Path>,
    top: usize,
) -> Result<Vec<Similar>> {
    let mut scores = Vec::new();
    index.for_each_sketch(|form, other| {
        scores.push((form, if Some(form) == own { 1.0 } else { similarity(sketch, &other) }));
    })?;
    scores.retain(|entry| entry.1 > 0.0);
    keep_best(&mut scores, top.saturating_add(1));
    let itself = itself.map(resolve).transpose()?;
    let is_other = |file: &IndexedFile| itself.is_none() || std::path::absolute(&file.path).ok() != itself;
    let others = neighbours(index, scores)?.into_iter().filter(|(file, _)| is_other(file));
    Ok(others.take(top).map(|(file, similarity)| Similar { file, similarity }).collect())
}
