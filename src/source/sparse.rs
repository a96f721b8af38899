//! Members of a pax archive that are stored without their runs of zero bytes, in GNU's formats 0.0, 0.1 and 1.0.

use std::collections::VecDeque;
use std::io::{self, Read};
use std::ops::Range;

use crate::limits::TAR_HEADER_BYTES;

const BLOCK_BYTES: usize = 512;

/// What the extended header of a sparse member says.
#[derive(Default)]
pub struct Sparse {
    /// The ordinary header may have a made-up name.
    pub name: Option<Vec<u8>>,
    pub size: u64,
    /// The offset and the length of each stored piece, in turn.
    map: Vec<u64>,
    /// From 1, the map is at the start of the data.
    major: u64,
}

impl Sparse {
    /// `None` for an ordinary member.
    pub fn of(member: &mut tar::Entry<impl Read>) -> io::Result<Option<Sparse>> {
        let mut sparse: Option<Sparse> = None;
        for record in member.pax_extensions()?.into_iter().flatten().flatten() {
            let Some(key) = record.key_bytes().strip_prefix(b"GNU.sparse.") else { continue };
            let (sparse, value) = (sparse.get_or_insert_default(), record.value_bytes());
            match key {
                b"name" => sparse.name = Some(value.into()),
                b"size" | b"realsize" => sparse.size = number(value)?,
                b"major" => sparse.major = number(value)?,
                b"offset" | b"numbytes" | b"map" => {
                    for digits in value.split(|&byte| byte == b',') {
                        sparse.map.push(number(digits)?);
                    }
                }
                _ => {}
            }
        }
        Ok(sparse)
    }

    /// The whole file, from the `stored_bytes` of its member.
    pub fn expand<R: Read>(self, stored: R, stored_bytes: u64) -> io::Result<impl Read> {
        let mut stored = stored.take(stored_bytes);
        let map = match self.major {
            0 => self.map,
            1 => read_map(&mut stored)?,
            _ => return Err(invalid()),
        };
        let (pairs, []) = map.as_chunks() else { return Err(invalid()) };
        let mut pieces: VecDeque<Range<u64>> = VecDeque::new();
        for &[start, length] in pairs {
            let is_in_order = pieces.back().is_none_or(|last| last.end <= start);
            let end = start.checked_add(length).filter(|&end| is_in_order && end <= self.size).ok_or_else(invalid)?;
            pieces.push_back(start..end);
        }
        if pieces.iter().map(|piece| piece.end - piece.start).sum::<u64>() != stored.limit() {
            return Err(invalid());
        }
        Ok(Expanded { stored, pieces, position: 0, size: self.size })
    }
}

/// The count of pieces and then their numbers, one a line, padded to whole blocks.
fn read_map(stored: &mut impl Read) -> io::Result<Vec<u64>> {
    let (mut numbers, mut digits, mut block) = (Vec::new(), Vec::new(), [0; BLOCK_BYTES]);
    for _ in 0..TAR_HEADER_BYTES as usize / BLOCK_BYTES {
        stored.read_exact(&mut block)?;
        for byte in block {
            if byte != b'\n' {
                digits.push(byte);
                continue;
            }
            numbers.push(number(&std::mem::take(&mut digits))?);
            if numbers[0].checked_mul(2) == Some(numbers.len() as u64 - 1) {
                return Ok(numbers.split_off(1));
            }
        }
    }
    Err(invalid())
}

fn number(digits: &[u8]) -> io::Result<u64> {
    str::from_utf8(digits).ok().and_then(|digits| digits.parse().ok()).ok_or_else(invalid)
}

fn invalid() -> io::Error {
    io::Error::other("the map of a sparse member is invalid")
}

struct Expanded<R> {
    stored: R,
    /// Those that are not yet read to their end.
    pieces: VecDeque<Range<u64>>,
    position: u64,
    size: u64,
}

impl<R: Read> Read for Expanded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.pieces.front().is_some_and(|piece| piece.end <= self.position) {
            self.pieces.pop_front();
        }
        let count = match self.pieces.front() {
            Some(piece) if piece.start <= self.position => {
                self.stored.by_ref().take(piece.end - self.position).read(buffer)?
            }
            next => io::repeat(0).take(next.map_or(self.size, |piece| piece.start) - self.position).read(buffer)?,
        };
        self.position += count as u64;
        Ok(count)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn expanded(map: &[u64], stored: &[u8]) -> Option<Vec<u8>> {
        let sparse = Sparse { size: 8, map: map.into(), ..Sparse::default() };
        let mut bytes = Vec::new();
        sparse.expand(stored, stored.len() as u64).ok()?.read_to_end(&mut bytes).ok()?;
        Some(bytes)
    }

    #[test]
    fn holes_become_zeros_and_a_map_that_does_not_add_up_is_refused() {
        assert_eq!(expanded(&[1, 2, 4, 0, 5, 1, 8, 0], b"abc").unwrap(), b"\0ab\0\0c\0\0");
        for map in [&[0, 2][..], &[0, 2, 1, 1], &[6, 3], &[0, 3, 4], &[u64::MAX, 3]] {
            assert_eq!(expanded(map, b"abc"), None, "{map:?}");
        }
    }
}
