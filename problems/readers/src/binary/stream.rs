//! Numbers out of a stream of bytes, which may be being unpacked.

use std::fmt::Display;
use std::io::{self, Read};
use std::sync::Arc;

use dagt_equations::excerpt;
use dagt_problems::internal::filled;
use dagt_problems::{Error, Result};

/// The most numbers that a file may unpack to, which take 4 GB.
pub(super) const MAX_NUMBERS: usize = 500_000_000;

/// No byte of a deflated stream stands for more bytes than this.
const MAX_INFLATION: u64 = 1032;

/// So many numbers are converted at a time.
const PIECE: usize = 1 << 13;

/// How one number is stored.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub kind: Kind,
    pub is_big_endian: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    F16,
    F32,
    F64,
    I8,
    I16,
    I32,
    I64,
    U8,
    U16,
    U32,
    U64,
}

/// The order in which the entries of an array are stored.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    /// The last index changes fastest, as in C.
    ByRows,
    /// The first index does, as in Fortran and MATLAB.
    ByColumns,
}

impl Element {
    /// Its size in bytes.
    pub(super) fn size(self) -> usize {
        match self.kind {
            Kind::I8 | Kind::U8 => 1,
            Kind::F16 | Kind::I16 | Kind::U16 => 2,
            Kind::F32 | Kind::I32 | Kind::U32 => 4,
            Kind::F64 | Kind::I64 | Kind::U64 => 8,
        }
    }

    fn convert(self, bytes: &mut [u8], out: &mut [f64]) {
        fn each<const N: usize>(bytes: &[u8], out: &mut [f64], value: impl Fn([u8; N]) -> f64) {
            for (number, &word) in out.iter_mut().zip(bytes.as_chunks().0) {
                *number = value(word);
            }
        }
        if self.is_big_endian {
            bytes.chunks_mut(self.size()).for_each(<[u8]>::reverse);
        }
        match self.kind {
            Kind::F16 => each(bytes, out, |word| from_half(u16::from_le_bytes(word))),
            Kind::F32 => each(bytes, out, |word| f32::from_le_bytes(word).into()),
            Kind::F64 => each(bytes, out, f64::from_le_bytes),
            Kind::I8 => each(bytes, out, |word| i8::from_le_bytes(word).into()),
            Kind::I16 => each(bytes, out, |word| i16::from_le_bytes(word).into()),
            Kind::I32 => each(bytes, out, |word| i32::from_le_bytes(word).into()),
            Kind::I64 => each(bytes, out, |word| i64::from_le_bytes(word) as f64),
            Kind::U8 => each(bytes, out, |word| u8::from_le_bytes(word).into()),
            Kind::U16 => each(bytes, out, |word| u16::from_le_bytes(word).into()),
            Kind::U32 => each(bytes, out, |word| u32::from_le_bytes(word).into()),
            Kind::U64 => each(bytes, out, |word| u64::from_le_bytes(word) as f64),
        }
    }
}

/// A number of half precision: a sign, 5 bits of exponent and 10 of fraction.
fn from_half(bits: u16) -> f64 {
    let exponent = (bits >> 10) & 0x1f;
    let fraction = u64::from(bits & 0x3ff);
    let smallest = 1.0 / f64::from(1 << 24);
    let size = match (exponent, fraction) {
        (0, _) => fraction as f64 * smallest,
        (0x1f, 0) => f64::INFINITY,
        (0x1f, _) => f64::NAN,
        _ => ((0x400 + fraction) << (exponent - 1)) as f64 * smallest,
    };
    if bits >> 15 == 1 { -size } else { size }
}

/// Bytes that are read once, from first to last.
pub(super) struct Stream<'a> {
    reader: Box<dyn Read + 'a>,
    /// The most bytes that it can hold. A damaged header then cannot make us fill the memory.
    room: u64,
}

impl<'a> Stream<'a> {
    /// The stream of a `reader` that has so many bytes to read from, which may be deflated.
    pub(super) fn new(reader: impl Read + 'a, bytes: usize, is_deflated: bool) -> Self {
        let inflation = if is_deflated { MAX_INFLATION } else { 1 };
        Self {
            reader: Box::new(reader),
            room: bytes as u64 * inflation,
        }
    }

    fn fill(&mut self, bytes: &mut [u8]) -> Result<()> {
        let read = self.reader.read_exact(bytes);
        read.map_err(|cause| match cause.kind() {
            io::ErrorKind::UnexpectedEof => cut_short(),
            _ => damaged(cause),
        })
    }

    pub(super) fn word<const N: usize>(&mut self) -> Result<[u8; N]> {
        let mut bytes = [0; N];
        self.fill(&mut bytes).map(|()| bytes)
    }

    /// The next bytes, of which the caller allows only few.
    pub(super) fn bytes(&mut self, count: usize) -> Result<Vec<u8>> {
        let mut bytes = vec![0; count];
        self.fill(&mut bytes).map(|()| bytes)
    }

    /// The numbers of an array with these `lengths`. They come out by rows, whatever their `order`.
    pub(super) fn numbers(
        &mut self,
        element: Element,
        lengths: &[usize],
        order: Order,
    ) -> Result<Arc<[f64]>> {
        let count = size_of_array(lengths);
        if count.saturating_mul(element.size()) as u64 > self.room {
            return Err(cut_short());
        }
        check_size(count)?;
        let mut bytes = vec![0; PIECE.min(count) * element.size()];
        let mut read = |out: &mut [f64]| {
            let bytes = &mut bytes[..out.len() * element.size()];
            self.fill(bytes).map(|()| element.convert(bytes, out))
        };
        filled(count, |numbers| {
            if order == Order::ByRows || lengths.len() < 2 {
                return numbers.chunks_mut(PIECE).try_for_each(read);
            }
            let mut places = places_by_columns(lengths);
            let mut piece = vec![0.0; PIECE.min(count)];
            for first in (0..count).step_by(PIECE) {
                piece.truncate(count - first);
                read(&mut piece)?;
                for (&number, place) in piece.iter().zip(&mut places) {
                    numbers[place] = number;
                }
            }
            Ok(())
        })
    }

    /// Fails if more than `spare` bytes are left. A packed stream checks its checksum at its end.
    pub(super) fn finish(self, spare: u64) -> Result<()> {
        let left = io::copy(&mut self.reader.take(spare + 1), &mut io::sink());
        if left.map_err(damaged)? > spare {
            return Err(Error::new("more bytes follow the end of the array")
                .remedy("save it again; several arrays go into one file with `np.savez`"));
        }
        Ok(())
    }
}

/// Where each entry of an array that goes by columns lies in one that goes by rows.
fn places_by_columns(lengths: &[usize]) -> impl Iterator<Item = usize> {
    let stride = |axis: usize| size_of_array(&lengths[axis + 1..]);
    let strides: Vec<usize> = (0..lengths.len()).map(stride).collect();
    let mut indices = vec![0; lengths.len()];
    let mut next = 0;
    std::iter::repeat_with(move || {
        let place = next;
        for (axis, index) in indices.iter_mut().enumerate() {
            *index += 1;
            next += strides[axis];
            if *index < lengths[axis] {
                break;
            }
            next -= *index * strides[axis];
            *index = 0;
        }
        place
    })
}

/// How many entries an array has, or `usize::MAX` if that is more.
pub(super) fn size_of_array(lengths: &[usize]) -> usize {
    lengths.iter().copied().fold(1, usize::saturating_mul)
}

pub(super) fn check_size(count: usize) -> Result<()> {
    if count <= MAX_NUMBERS {
        return Ok(());
    }
    let millions = MAX_NUMBERS / 1_000_000;
    let cause = format!("it unpacks to more than {millions} million numbers, which is the limit");
    Err(Error::new(cause).remedy("save only the arrays that are needed, or smaller ones"))
}

pub(super) fn damaged(cause: impl Display) -> Error {
    let cause = excerpt(&cause.to_string());
    Error::new(format!("the file is damaged ({cause})")).remedy("copy it again, or save it again")
}

pub(super) fn cut_short() -> Error {
    damaged("it is cut short")
}
