//! Compressed streams, told apart by their first bytes.

use std::io::{self, BufRead, Read};

use super::memory::{check_size, reserve};

/// What a decoder may take for its window: enough for `zstd --long=31`.
const WINDOW_LOG: u32 = 31;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Zstd,
    Gzip,
    Xz,
    Bzip2,
}

impl Compression {
    pub fn of(start: &[u8]) -> Option<Compression> {
        match start {
            // pzstd opens with a skippable frame.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, ..] => Some(Compression::Zstd),
            [0x1f, 0x8b, ..] => Some(Compression::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Compression::Xz),
            [b'B', b'Z', b'h', b'1'..=b'9', ..] => Some(Compression::Bzip2),
            _ => None,
        }
    }

    pub fn decoder<'a>(self, input: impl BufRead + 'a) -> io::Result<Box<dyn Read + 'a>> {
        Ok(match self {
            Compression::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(input)?;
                decoder.window_log_max(WINDOW_LOG)?;
                Box::new(decoder)
            }
            Compression::Gzip => Box::new(flate2::bufread::MultiGzDecoder::new(input)),
            Compression::Xz => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(input)),
            Compression::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(input)),
        })
    }
}

/// Decompresses `raw` if it is compressed. `make_room` learns the new size before much of it is in memory.
pub fn unpack(raw: Vec<u8>, make_room: impl FnOnce(u64)) -> io::Result<Vec<u8>> {
    const ON_TRUST: u64 = 8 << 20;
    let Some(compression) = Compression::of(&raw) else { return Ok(raw) };
    let damaged = |error: io::Error| match error.kind() {
        io::ErrorKind::UnexpectedEof => error,
        _ => io::Error::other(format!("cannot decompress: {error}")),
    };
    let mut decoder = compression.decoder(&raw[..])?;
    let mut text = Vec::new();
    decoder.by_ref().take(ON_TRUST).read_to_end(&mut text).map_err(damaged)?;
    // The rest is counted before any of it is kept, so that a bomb costs no memory.
    let mut size = text.len() as u64;
    while let counted @ 1.. = io::copy(&mut decoder.by_ref().take(ON_TRUST), &mut io::sink()).map_err(damaged)? {
        size += counted;
        check_size(size)?;
    }
    make_room(size);
    if size > text.len() as u64 {
        drop(decoder);
        text = reserve(size)?;
        compression.decoder(&raw[..])?.read_to_end(&mut text).map_err(damaged)?;
    }
    Ok(text)
}
