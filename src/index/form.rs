//! Forms as they are stored: compressed, and compared by their text.

use std::cell::RefCell;
use std::io;

use rusqlite::{Row, params};
use zstd::bulk::{Compressor, Decompressor};
use zstd::zstd_safe::CParameter;

use super::open::Writer;
use super::{Index, IndexError, Result};
use crate::normal::{Form, FormHash, Method, Normalizer};

/// Below this size, building a Huffman table takes half of the time and saves few bytes.
const SMALL_FORM: usize = 2048;

/// From this size on zstd gets threads of its own, since a build ends when its largest file does.
const LARGE_FORM: usize = 16 << 20;

thread_local! {
    /// Making one costs more than decompressing a typical form.
    static DECOMPRESSOR: RefCell<Decompressor<'static>> = RefCell::default();
}

/// The row of a form; the files that share one are a class.
pub type FormId = i64;

/// A form that is ready to be stored.
pub struct PackedForm {
    pub hash: String,
    size: i64,
    pub zstd: Vec<u8>,
    sketch: Option<Vec<u8>>,
}

impl PackedForm {
    fn from_row(row: &Row) -> rusqlite::Result<PackedForm> {
        Ok(PackedForm { hash: row.get(0)?, size: row.get(1)?, zstd: row.get(2)?, sketch: row.get(3)? })
    }

    /// The text, checked against its size and hash.
    pub fn text(&self) -> io::Result<Vec<u8>> {
        let mut text = Vec::new();
        text.try_reserve_exact(self.size as usize)?;
        DECOMPRESSOR.with_borrow_mut(|decompressor| decompressor.decompress_to_buffer(&self.zstd, &mut text))?;
        if text.len() as i64 != self.size || FormHash::of(&text).to_string() != self.hash {
            return Err(io::Error::other("its text does not match its hash"));
        }
        Ok(text)
    }

    pub fn checked_text(&self) -> Result<Vec<u8>> {
        self.text().map_err(|error| IndexError::damaged(format_args!("form {}: {error}", self.hash)))
    }
}

/// A normalizer whose forms have all that the index stores.
pub fn normalizer(method: Method, budget: u64) -> Normalizer {
    Normalizer::new(method).with_budget(budget).with_sketch()
}

/// Compresses forms, and keeps its tables from one to the next.
#[derive(Default)]
pub struct Packer(Option<Compressor<'static>>);

impl Packer {
    pub fn pack(&mut self, form: &Form) -> io::Result<PackedForm> {
        let compressor = match &mut self.0 {
            Some(compressor) => compressor,
            none => none.insert(Compressor::new(1)?),
        };
        let level = if form.text.len() < SMALL_FORM { -1 } else { 1 };
        compressor.set_parameter(CParameter::CompressionLevel(level))?;
        let threads = if form.text.len() < LARGE_FORM { 1 } else { rayon::current_num_threads().min(8) as u32 };
        compressor.set_parameter(CParameter::NbWorkers(if threads > 1 { threads } else { 0 }))?;
        let mut zstd = compressor.compress(&form.text)?;
        zstd.shrink_to_fit();
        Ok(PackedForm {
            hash: form.hash().to_string(),
            size: form.text.len() as i64,
            zstd,
            sketch: Some(form.sketch.0.into()),
        })
    }
}

impl Index {
    /// The stored form with this hash that `is_same` accepts. The hash alone proves nothing.
    fn find_form(&self, hash: &str, is_same: impl Fn(&PackedForm) -> Result<bool>) -> Result<Option<FormId>> {
        let mut statement =
            self.connection.prepare_cached("SELECT hash, size, zstd, NULL, id FROM forms WHERE hash = ?")?;
        let mut rows = statement.query([hash])?;
        while let Some(row) = rows.next()? {
            if is_same(&PackedForm::from_row(row)?)? {
                return Ok(Some(row.get(4)?));
            }
        }
        Ok(None)
    }

    pub(super) fn form_id(&self, form: &Form) -> Result<Option<FormId>> {
        self.find_form(&form.hash().to_string(), |stored| Ok(stored.text().is_ok_and(|text| text == form.text)))
    }

    pub(crate) fn packed_form(&self, id: FormId) -> Result<PackedForm> {
        let sql = "SELECT hash, size, zstd, sketch FROM forms LEFT JOIN sketches ON form = id WHERE id = ?";
        let mut statement = self.connection.prepare_cached(sql)?;
        Ok(statement.query_row([id], PackedForm::from_row)?)
    }

    /// Hands all forms to `work`, in batches that are worth spreading over threads and still fit in memory.
    pub(super) fn for_each_batch(&self, mut work: impl FnMut(&[(FormId, PackedForm)]) -> Result<()>) -> Result<()> {
        const BATCH_BYTES: i64 = 64 << 20;
        let _snapshot = self.snapshot()?;
        let (mut batch, mut bytes) = (Vec::new(), 0i64);
        for id in self.rows("SELECT id FROM forms ORDER BY id", [], |row| row.get(0))? {
            let form = self.packed_form(id)?;
            bytes = bytes.saturating_add(form.size);
            batch.push((id, form));
            if bytes > BATCH_BYTES {
                work(&std::mem::take(&mut batch))?;
                bytes = 0;
            }
        }
        work(&batch)
    }

    /// The text of a stored form.
    pub(crate) fn form_text(&self, id: FormId) -> Result<Vec<u8>> {
        self.packed_form(id)?.checked_text()
    }
}

impl Writer {
    /// The row of `form`, which is added unless one with the very same text exists.
    pub(super) fn intern_form(&self, form: &PackedForm) -> Result<FormId> {
        let is_same = |stored: &PackedForm| {
            Ok(stored.zstd == form.zstd || stored.text().is_ok_and(|text| form.text().is_ok_and(|own| own == text)))
        };
        if let Some(id) = self.find_form(&form.hash, is_same)? {
            return Ok(id);
        }
        let mut insert = self.connection.prepare_cached("INSERT INTO forms (hash, size, zstd) VALUES (?, ?, ?)")?;
        let id = insert.insert(params![form.hash, form.size, form.zstd])?;
        self.put_sketch(id, form)?;
        Ok(id)
    }

    pub(super) fn put_sketch(&self, id: FormId, form: &PackedForm) -> Result<()> {
        if let Some(sketch) = &form.sketch {
            let mut insert = self.connection.prepare_cached("INSERT INTO sketches VALUES (?, ?)")?;
            insert.execute(params![id, sketch])?;
        }
        Ok(())
    }
}
