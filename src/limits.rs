//! Bounds on input. Each lies above anything in SMT-LIB; past one, a file is refused.

/// Bytes of one script after decompression. Offsets into a script are `u32`.
pub const FILE_BYTES: u64 = 2 << 30;

/// Bytes of a tar member that is passed over; the stream has to be decompressed to get beyond it.
pub const SKIPPED_MEMBER_BYTES: u64 = 32 << 30;

/// Bytes between two members of a tar archive, long names included.
pub const TAR_HEADER_BYTES: u64 = 1 << 20;

/// Bytes of the path of a tar member, or of the target of a link in an archive.
pub const MEMBER_NAME_BYTES: usize = 4096;

/// Tar archives inside an archive.
pub const ARCHIVE_NESTING: usize = 2;

/// Bytes of a compressed form with its file's headers; SQLite stores at most 10^9 in a row.
pub const STORED_BYTES: usize = 900_000_000;

/// Open parentheses in one term or sort.
pub const NESTING: usize = 10_000_000;

/// Width of a bit-vector sort or literal.
pub const BIT_WIDTH: u32 = 1 << 26;

/// Digits of a bit-vector literal that must change base, which takes more than linear time.
pub const CONVERTED_DIGITS: usize = 1 << 20;

/// Open `push` levels.
pub const PUSH_LEVELS: u32 = 1_000_000;

/// Sorts that instantiating `define-sort` parameters may visit; the growth can be exponential.
pub const SORT_EXPANSION: usize = 20_000_000;

/// Bytes that a form may take for a script of the given size.
pub fn form_bytes(script_bytes: usize) -> usize {
    script_bytes.saturating_mul(64).saturating_add(64 << 20)
}
