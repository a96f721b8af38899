//! The report as one HTML page: a fixed template and script, which draw the data embedded as JSON.

mod data;
mod overlap;

use crate::evidence::Findings;
use crate::index::Overview;

const SCRIPT: &str = concat!(include_str!("widgets.js"), "\n", include_str!("sections.js"));

pub fn html_page(overview: &Overview, findings: &Findings) -> serde_json::Result<String> {
    // Without `<`, no text can end the element that holds the JSON or open a comment in it.
    let data = serde_json::to_string(&data::Data::of(overview, findings))?.replace('<', "\\u003c");
    let page = include_str!("page.html").replace("{{style}}", include_str!("style.css")).replace("{{script}}", SCRIPT);
    // Last, so that users' text is never searched for placeholders.
    Ok(page.replace("{{data}}", &data))
}
