//! Opening, creating and migrating an index.
//!
//! While it is written an index is in WAL mode, so that queries go on. At rest it is a single file in rollback
//! mode, which can be copied, and read from a place where nothing can be written.

use std::fs;
use std::io;
use std::ops::Deref;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use rusqlite::{Connection, ErrorCode, MAIN_DB, OpenFlags, OptionalExtension, Transaction};

use super::lock::WriteLock;
use super::paths::{SqlPath, resolve, with_suffix};
use super::{Index, IndexError, Result};
use crate::normal::{FORM_VERSION, Method};

/// "SMTX" in the header of the file.
const APPLICATION_ID: i64 = 0x534d_5458;

/// The script at position N takes the schema from version N to N + 1. A released one never changes.
const MIGRATIONS: &[&str] = &[
    include_str!("../../schema/001-index.sql"),
    include_str!("../../schema/002-imports.sql"),
    include_str!("../../schema/003-evidence.sql"),
    include_str!("../../schema/004-travel.sql"),
    include_str!("../../schema/005-derived.sql"),
];

/// Most scripts have kept their form and sketch since this version, so its indexes answer without an upgrade.
const OLDEST_COMPARABLE_FORM: u32 = 1;

pub const RELEASE: &str = env!("CARGO_PKG_VERSION");

const BUSY_TIMEOUT: Duration = Duration::from_secs(30);

impl Index {
    /// Opens an existing index. One with an older schema is migrated, and one that was moved or copied together with
    /// its library follows it. If it cannot be written, that happens in a temporary copy.
    pub fn open(path: impl AsRef<Path>) -> Result<Index> {
        let path = path.as_ref();
        let missing = || IndexError::Missing(path.into());
        if !holds_index(path)? {
            return Err(missing());
        }
        let connection = connect_to_read(path)?;
        let version = schema_version(&connection, path)?;
        if version == 0 {
            return Err(missing());
        }
        let mut index = Index::over(connection, path)?;
        let is_outdated = version < MIGRATIONS.len() || !index.travelled_roots()?.is_empty();
        if is_outdated && Writer::open(path).is_err() {
            let mut copy = Connection::open("")?;
            let backup = rusqlite::backup::Backup::new(&index.connection, &mut copy)?;
            backup.run_to_completion(i32::MAX, BUSY_TIMEOUT / 100, None)?;
            drop(backup);
            index.connection = copy;
            index.bring_up_to_date()?;
        }
        index.connection.pragma_update(None, "query_only", true)?;
        index.show_paths_from_working_directory()?;
        Ok(index)
    }

    fn over(connection: Connection, path: &Path) -> Result<Index> {
        let (method, form_version) = form_kind(&connection, path)?;
        Ok(Index { connection, path: path.into(), place: path.canonicalize()?, method, form_version, base: None })
    }

    /// Migrates the schema, and follows the roots that came along in a move or a copy.
    fn bring_up_to_date(&self) -> Result<()> {
        let version = schema_version(&self.connection, &self.path)?;
        if version < MIGRATIONS.len() {
            migrate(&self.connection, version, MIGRATIONS)?.commit()?;
        }
        self.relocate(&self.travelled_roots()?).map(drop)
    }

    fn show_paths_from_working_directory(&mut self) -> Result<()> {
        // From inside a root, a relative path would lack some of its part below that root.
        let roots = self.root_paths()?;
        let is_inside = |folder: &PathBuf| roots.iter().any(|root| folder != root && folder.starts_with(root));
        self.base = std::env::current_dir().ok().filter(|folder| !is_inside(folder));
        Ok(())
    }

    pub(super) fn meta(&self, key: &str) -> Result<Option<String>> {
        meta(&self.connection, key)
    }

    /// Whether the last build was cut short or is still running.
    pub(crate) fn is_unfinished(&self) -> Result<bool> {
        Ok(self.meta("unfinished")?.is_some())
    }

    /// Whether some file still has the class that an older version of the form gave it.
    ///
    /// Such a class may join different problems, until a build has read its files again.
    pub fn is_suspect(&self) -> Result<bool> {
        let mut unread = self.connection.prepare_cached("SELECT 1 FROM files WHERE stamp IS NULL AND form NOT NULL")?;
        Ok(self.form_version < FORM_VERSION || unread.exists([])?)
    }

    /// Fails unless forms made now with `method` can be compared with the stored ones.
    pub(crate) fn expect_forms(&self, method: Method) -> Result<()> {
        self.expect_method(method)?;
        if self.form_version < OLDEST_COMPARABLE_FORM {
            let path = self.path.display();
            return Err(IndexError::Refused(format!("{path} holds forms of an older version; run `smtidx upgrade`")));
        }
        Ok(())
    }

    fn expect_method(&self, method: Method) -> Result<()> {
        if method != self.method {
            let (path, own) = (self.path.display(), self.method);
            return Err(IndexError::Refused(format!(
                "{path} has the method {own}, not {method}; an index has one method"
            )));
        }
        Ok(())
    }
}

/// An index that this process alone may change. What is not committed when it is dropped is rolled back.
pub struct Writer {
    pub(super) index: Index,
    _lock: WriteLock,
}

impl Writer {
    /// Opens an existing index.
    pub fn open(path: &Path) -> Result<Writer> {
        if !holds_index(path)? {
            return Err(IndexError::Missing(path.into()));
        }
        Writer::open_or_create(path, None)
    }

    /// Opens an index, or creates it. An existing one must have `method`, if that is given.
    pub fn open_or_create(path: &Path, method: Option<Method>) -> Result<Writer> {
        holds_index(path)?;
        let real = path.canonicalize().or_else(|_| resolve(path))?;
        real.parent().map_or(Ok(()), fs::create_dir_all)?;
        let lock = WriteLock::take(&real)?;
        let connection = connect(&real, "mode=rwc")?;
        if connection.is_readonly(MAIN_DB)? {
            return Err(IndexError::Storage("the index is read-only".into()));
        }
        if schema_version(&connection, path)? == 0 {
            create(&connection, method.unwrap_or(Method::Equisat))?;
        }
        let mut index = Index::over(connection, path)?;
        method.map_or(Ok(()), |method| index.expect_method(method))?;
        index.bring_up_to_date()?;
        index.show_paths_from_working_directory()?;
        set_journal_mode(&index.connection, "WAL", BUSY_TIMEOUT)?;
        index.connection.execute_batch("PRAGMA synchronous = NORMAL; PRAGMA cache_size = -65536")?;
        Ok(Writer { index, _lock: lock })
    }

    /// `None` removes the key.
    pub(super) fn set_meta(&self, key: &str, value: Option<&str>) -> Result<()> {
        match value {
            Some(value) => self.connection.execute("INSERT OR REPLACE INTO meta VALUES (?, ?)", [key, value])?,
            None => self.connection.execute("DELETE FROM meta WHERE key = ?", [key])?,
        };
        Ok(())
    }

    pub(super) fn begin(&self) -> Result<()> {
        Ok(self.connection.execute_batch("BEGIN IMMEDIATE")?)
    }

    pub(super) fn commit(&self) -> Result<()> {
        Ok(self.connection.execute_batch("COMMIT")?)
    }
}

impl Deref for Writer {
    type Target = Index;

    fn deref(&self) -> &Index {
        &self.index
    }
}

impl Drop for Writer {
    fn drop(&mut self) {
        if !self.connection.is_autocommit() {
            let _ = self.connection.execute_batch("ROLLBACK");
        }
        // With a reader attached or the disk full it stays in WAL mode, which is as whole.
        let _ = set_journal_mode(&self.connection, "DELETE", Duration::from_millis(500));
    }
}

/// Whether `path` is an index (`true`) or is absent or empty (`false`). It is read without locks or side files.
fn holds_index(path: &Path) -> Result<bool> {
    match fs::metadata(path) {
        Err(error) if error.kind() == io::ErrorKind::NotFound => return Ok(false),
        Ok(metadata) if !metadata.is_file() => return Err(IndexError::NotAnIndex(path.into())),
        metadata if metadata.as_ref().is_ok_and(|metadata| metadata.len() == 0) => return Ok(false),
        metadata => metadata?,
    };
    let connection = connect(path, "mode=ro&immutable=1")?;
    // A running checkpoint leaves the file shorter than its header says; this has SQLite overlook that.
    connection.pragma_update(None, "writable_schema", true)?;
    match connection.pragma_query_value(None, "application_id", |row| row.get(0)) {
        Ok(APPLICATION_ID) => schema_version(&connection, path).map(|_| true),
        Err(error) if error.sqlite_error_code() != Some(ErrorCode::NotADatabase) => Err(error.into()),
        _ => Err(IndexError::NotAnIndex(path.into())),
    }
}

/// Whether `path` is an index that was built from `root`. It is read without locks or side files.
pub fn has_root(path: &Path, root: &Path) -> bool {
    let ask = || -> Result<bool> {
        let sql = "SELECT 1 FROM roots WHERE path = ?";
        Ok(holds_index(path)? && connect(path, "mode=ro&immutable=1")?.prepare(sql)?.exists([SqlPath(root)])?)
    };
    ask().unwrap_or(false)
}

/// As a URI, no name of a file can be taken for an option or for `:memory:`.
fn connect(path: &Path, options: &str) -> Result<Connection> {
    let escaped = |&byte: &u8| match byte {
        b'/' | b'.' | b'-' | b'_' | b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z' => char::from(byte).to_string(),
        _ => format!("%{byte:02x}"),
    };
    let path: String = std::path::absolute(path)?.as_os_str().as_bytes().iter().map(escaped).collect();
    let connection = Connection::open_with_flags(format!("file://{path}?{options}"), OpenFlags::default());
    let connection =
        connection.map_err(|_| IndexError::Storage("cannot open the file; check its permissions".into()))?;
    connection.busy_timeout(BUSY_TIMEOUT)?;
    Ok(connection)
}

/// Asks for write access, which recovery after a crash needs; SQLite does without where it is denied.
pub fn connect_to_read(path: &Path) -> Result<Connection> {
    let connection = connect(path, "mode=rw")?;
    let probe = connection.pragma_query_value(None, "user_version", |_| Ok(()));
    let has_side_file = |suffix| fs::metadata(with_suffix(path, suffix)).is_ok_and(|file| file.len() > 0);
    match probe {
        // It was left in WAL mode, and the side files that this mode needs cannot be made.
        Err(error)
            if matches!(error.sqlite_error_code(), Some(ErrorCode::ReadOnly | ErrorCode::CannotOpen))
                && !has_side_file("-wal")
                && !has_side_file("-journal") =>
        {
            connect(path, "mode=ro&immutable=1")
        }
        probe => Ok(probe.map(|()| connection)?),
    }
}

/// A change of mode needs the file to itself, and SQLite does not always wait for that.
fn set_journal_mode(connection: &Connection, mode: &str, patience: Duration) -> rusqlite::Result<()> {
    let start = Instant::now();
    connection.busy_timeout(patience)?;
    loop {
        match connection.pragma_update_and_check(None, "journal_mode", mode, |_| Ok(())) {
            Err(error) if error.sqlite_error_code() == Some(ErrorCode::DatabaseBusy) && start.elapsed() < patience => {
                std::thread::sleep(Duration::from_millis(5));
            }
            result => return result,
        }
    }
}

fn schema_version(connection: &Connection, path: &Path) -> Result<usize> {
    let version: i64 = connection.pragma_query_value(None, "user_version", |row| row.get(0))?;
    usize::try_from(version).ok().filter(|&version| version <= MIGRATIONS.len()).ok_or(IndexError::Newer(path.into()))
}

fn meta(connection: &Connection, key: &str) -> Result<Option<String>> {
    Ok(connection.query_row("SELECT value FROM meta WHERE key = ?", [key], |row| row.get(0)).optional()?)
}

fn form_kind(connection: &Connection, path: &Path) -> Result<(Method, u32)> {
    let version = meta(connection, "form_version")?.and_then(|version| version.parse().ok());
    let (name, version) =
        meta(connection, "method")?.zip(version).ok_or_else(|| IndexError::damaged("no method or version"))?;
    match Method::ALL.into_iter().find(|method| method.name() == name) {
        Some(method) if version <= FORM_VERSION => Ok((method, version)),
        _ => Err(IndexError::Newer(path.into())),
    }
}

fn create(connection: &Connection, method: Method) -> Result<()> {
    connection.pragma_update(None, "page_size", 16384)?;
    let transaction = migrate(connection, 0, MIGRATIONS)?;
    transaction.pragma_update(None, "application_id", APPLICATION_ID)?;
    transaction.execute(
        "INSERT INTO meta VALUES ('method', ?), ('form_version', ?), ('release', ?), ('unfinished', '')",
        (method.name(), FORM_VERSION, RELEASE),
    )?;
    Ok(transaction.commit()?)
}

/// Runs the scripts after `version` in one transaction, which the caller commits.
fn migrate<'c>(connection: &'c Connection, version: usize, scripts: &[&str]) -> Result<Transaction<'c>> {
    let transaction = connection.unchecked_transaction()?;
    scripts[version..].iter().try_for_each(|script| transaction.execute_batch(script))?;
    transaction.pragma_update(None, "user_version", scripts.len() as i64)?;
    Ok(transaction)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn migrations_keep_rows_and_apply_wholly_or_not_at_all() {
        let connection = Connection::open_in_memory().unwrap();
        let first = "CREATE TABLE t (a); INSERT INTO t VALUES (1)";
        let second = "ALTER TABLE t ADD b DEFAULT 2";
        migrate(&connection, 0, &[first]).unwrap().commit().unwrap();
        assert!(migrate(&connection, 1, &[first, second, "not SQL"]).is_err());
        assert_eq!(connection.pragma_query_value(None, "user_version", |row| row.get(0)), Ok(1));
        migrate(&connection, 1, &[first, second]).unwrap().commit().unwrap();
        assert_eq!(connection.query_row("SELECT a + b FROM t", [], |row| row.get(0)), Ok(3));
    }

    #[test]
    fn an_index_of_every_earlier_schema_opens_with_the_current_one() {
        let folder = tempfile::tempdir().unwrap();
        for version in 1..=MIGRATIONS.len() {
            let path = folder.path().join(format!("{version}.db"));
            let old = Connection::open(&path).unwrap();
            migrate(&old, 0, &MIGRATIONS[..version]).unwrap().commit().unwrap();
            old.pragma_update(None, "application_id", APPLICATION_ID).unwrap();
            old.execute("INSERT INTO meta VALUES ('method', 'weber'), ('form_version', ?)", [FORM_VERSION]).unwrap();
            drop(old);
            let index = Index::open(&path).unwrap();
            assert_eq!(
                (index.method, schema_version(&index.connection, &path).unwrap()),
                (Method::Weber, MIGRATIONS.len())
            );
        }
    }
}
