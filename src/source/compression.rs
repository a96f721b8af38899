//! Compressed streams, told apart by their first bytes.

use std::io::{self, BufRead, Read};

use bzip2::bufread::BzDecoder;
use flate2::bufread::GzDecoder;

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
            Compression::Gzip => Box::new(Streams::new(input, GzDecoder::new, GzDecoder::into_inner)),
            Compression::Xz => Box::new(liblzma::bufread::XzDecoder::new_multi_decoder(input)),
            Compression::Bzip2 => Box::new(Streams::new(input, BzDecoder::new, BzDecoder::into_inner)),
        })
    }
}

/// Compressed streams in a row. Zeros may follow them, as `tar` writes to fill its last block on a pipe or a tape.
struct Streams<I, D> {
    decoder: Option<D>,
    open: fn(I) -> D,
    close: fn(D) -> I,
}

impl<I, D> Streams<I, D> {
    fn new(input: I, open: fn(I) -> D, close: fn(D) -> I) -> Streams<I, D> {
        Streams { decoder: Some(open(input)), open, close }
    }
}

impl<I: BufRead, D: Read> Read for Streams<I, D> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.decoder.as_mut().map_or(Ok(0), |decoder| decoder.read(buffer))?;
            let Some(ended) = self.decoder.take_if(|_| count == 0 && !buffer.is_empty()) else { return Ok(count) };
            let mut input = (self.close)(ended);
            while let zeros @ 1.. = input.fill_buf()?.iter().take_while(|&&byte| byte == 0).count() {
                input.consume(zeros);
            }
            if !input.fill_buf()?.is_empty() {
                self.decoder = Some((self.open)(input));
            }
        }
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
