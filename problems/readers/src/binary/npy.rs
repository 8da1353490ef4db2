//! NumPy's `.npy` format: a header in Python's notation, and then the numbers.
//!
//! It is described in the documentation of `numpy.lib.format`.

use std::sync::Arc;

use dagt_equations::excerpt;
use dagt_problems::{Error, Result};

use super::stream::{Element, Kind, Order, Stream, damaged};
use super::variable::{Contents, ReadContents, Variable, Variables, no_numbers};

pub(super) const MAGIC: [u8; 6] = *b"\x93NUMPY";

/// Only the description of a record with thousands of fields is longer.
const MAX_HEADER: usize = 1 << 16;

/// NumPy's own limit.
const MAX_AXES: usize = 64;

/// A header is padded so that the numbers begin at a multiple of this.
const ALIGNMENT: usize = 64;

pub(super) struct Header {
    /// The type of the entries, such as `<f8`. It is empty for records.
    pub descr: String,
    order: Order,
    pub lengths: Vec<usize>,
}

impl Header {
    pub(super) fn read(stream: &mut Stream) -> Result<Self> {
        if stream.word()? != MAGIC {
            return Err(damaged("it does not begin as an array does"));
        }
        let length = match stream.word()? {
            [1, _] => u16::from_le_bytes(stream.word()?).into(),
            [2 | 3, _] => u32::from_le_bytes(stream.word()?) as usize,
            [major, _] => return Err(damaged(format_args!("it claims version {major}"))),
        };
        let unreadable = || damaged("its header cannot be read");
        if length > MAX_HEADER {
            return Err(unreadable());
        }
        Self::parse(&String::from_utf8_lossy(&stream.bytes(length)?)).ok_or_else(unreadable)
    }

    /// From `{'descr': '<f8', 'fortran_order': False, 'shape': (20, 3), }`.
    fn parse(text: &str) -> Option<Self> {
        let text = text.replace('"', "'").replace(' ', "");
        let after = |key: &str| Some(text.rsplit_once(&format!("'{key}':"))?.1);
        let descr = match after("descr")?.split_at_checked(1)? {
            ("'", rest) => rest.split_once('\'')?.0,
            ("[", _) => "",
            _ => return None,
        };
        let order = match after("fortran_order")?.split([',', '}']).next()? {
            "False" => Order::ByRows,
            "True" => Order::ByColumns,
            _ => return None,
        };
        let (shape, _) = after("shape")?.strip_prefix('(')?.split_once(')')?;
        // Python 2 wrote an `L` after a long integer.
        let length = |word: &str| word.trim_end_matches('L').parse().ok();
        let lengths: Option<Vec<usize>> = shape.split_terminator(',').map(length).collect();
        Some(Self {
            descr: descr.to_owned(),
            order,
            lengths: lengths.filter(|lengths| lengths.len() <= MAX_AXES)?,
        })
    }

    /// How its numbers are stored, or what it holds instead.
    fn element(&self) -> Result<Element> {
        let code = self.descr.trim_start_matches(['<', '>', '|', '=']);
        let kind = match code {
            "f2" => Kind::F16,
            "f4" => Kind::F32,
            "f8" => Kind::F64,
            "i1" => Kind::I8,
            "i2" => Kind::I16,
            "i4" => Kind::I32,
            "i8" => Kind::I64,
            "u1" | "b1" => Kind::U8,
            "u2" => Kind::U16,
            "u4" => Kind::U32,
            "u8" => Kind::U64,
            _ => return Err(self.refusal(code)),
        };
        Ok(Element {
            kind,
            is_big_endian: self.descr.starts_with('>'),
        })
    }

    fn refusal(&self, code: &str) -> Error {
        let as_floats = "save it as `array.astype(float)`";
        match code.chars().next() {
            None => no_numbers("records", "save each field as an array, with `np.savez`"),
            Some('O') => no_numbers(
                "Python objects",
                "give every agent one shape, and save `np.array(…, dtype=float)`; \
                 a sparse matrix is saved with `scipy.sparse.save_npz`",
            ),
            Some('c') => no_numbers("complex numbers", "save its `.real` and `.imag` apart"),
            Some('U' | 'S') => no_numbers("text", as_floats),
            Some('M' | 'm') => no_numbers("dates or times", as_floats),
            _ => no_numbers(&format!("the type `{}`", excerpt(&self.descr)), as_floats),
        }
    }

    /// The array that it describes. `read` gives its numbers.
    pub(super) fn variable<'a>(
        self,
        name: &str,
        read: impl Fn() -> Result<Arc<[f64]>> + 'a,
    ) -> Variable<'a> {
        let read: ReadContents = Box::new(move || read().map(Contents::Dense));
        Variable {
            name: name.to_owned(),
            is_sparse: false,
            read: self.element().map(|_| read),
            lengths: self.lengths,
        }
    }
}

/// The numbers of the array that is all of `stream`.
pub(super) fn numbers(mut stream: Stream) -> Result<Arc<[f64]>> {
    let header = Header::read(&mut stream)?;
    let numbers = stream.numbers(header.element()?, &header.lengths, header.order)?;
    stream.finish(0).map(|()| numbers)
}

pub(super) fn open(bytes: &[u8]) -> Result<Variables<'_>> {
    let stream = move || Stream::new(bytes, bytes.len(), false);
    let header = Header::read(&mut stream())?;
    Ok(Variables {
        format: "a NumPy array",
        has_only_matrices: false,
        all: vec![header.variable("", move || numbers(stream()))],
    })
}

/// All that comes before the numbers of an array of little-endian `f64`.
pub(super) fn header_for(lengths: &[usize]) -> Vec<u8> {
    let shape: String = lengths.iter().map(|length| format!("{length},")).collect();
    let text = format!("{{'descr': '<f8', 'fortran_order': False, 'shape': ({shape}), }}");
    // The version and the length take four bytes, and the text ends with a line break.
    let before = MAGIC.len() + 4;
    let width = (before + text.len() + 1).next_multiple_of(ALIGNMENT) - before - 1;
    let text = format!("{text:width$}\n");
    let length = (text.len() as u16).to_le_bytes();
    [&MAGIC[..], &[1, 0], &length, text.as_bytes()].concat()
}
