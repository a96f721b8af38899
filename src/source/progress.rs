//! Telling a caller how many bytes have been read.

use std::sync::Arc;

/// Something that shows progress, such as a bar on a terminal.
pub trait Meter: Send + Sync {
    fn start(&self, total_bytes: u64);
    fn advance(&self, bytes: u64);
    fn finish(&self);
}

/// A shared [`Meter`], or by default none.
#[derive(Clone, Default)]
pub struct Progress(Option<Arc<dyn Meter>>);

impl Progress {
    pub fn shown_by(meter: impl Meter + 'static) -> Progress {
        Progress(Some(Arc::new(meter)))
    }

    pub fn set_length(&self, total_bytes: u64) {
        if let Some(meter) = &self.0 {
            meter.start(total_bytes);
        }
    }

    pub fn inc(&self, bytes: u64) {
        if let Some(meter) = &self.0 {
            meter.advance(bytes);
        }
    }

    pub fn finish_and_clear(&self) {
        if let Some(meter) = &self.0 {
            meter.finish();
        }
    }
}
