//! MATLAB's `.mat` files of level 5, which `save` writes with `-v6` and `-v7`.
//!
//! After a header, each variable is one element, which may be deflated. An element is a tag, with a
//! type and a size, and then its bytes. Those of a variable are further elements: its class, its
//! lengths, its name and its numbers.

use std::sync::Arc;

use dagt_problems::{Error, Result};
use flate2::bufread::ZlibDecoder;

use super::stream::{Element, Kind, Order, Stream, cut_short, damaged, size_of_array};
use super::variable::{
    Contents, ReadContents, Variable, Variables, check_entries, compressed_rows, index, no_numbers,
    transposed,
};

/// It ends with the version, and two letters whose order is that of the bytes.
const HEADER: usize = 128;
const LEVEL_5: u16 = 0x0100;
const VERSION_7_3: u16 = 0x0200;

/// The size of a tag. Elements are padded to multiples of it.
const TAG: usize = 8;

/// The types of the elements that are variables.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;

/// The type of an element whose numbers are unsigned bytes.
const BYTES: u32 = 2;

/// The classes of variables. Those from `DOUBLE` to `UINT64` hold numbers.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const CHAR: u32 = 4;
const SPARSE: u32 = 5;
const DOUBLE: u32 = 6;
const UINT64: u32 = 15;
const OPAQUE: u32 = 17;

/// The flags beside the class.
const LOGICAL: u32 = 0x200;
const COMPLEX: u32 = 0x800;

/// No sound name or list of lengths has more bytes.
const MAX_SHORT_ELEMENT: usize = 4096;

const SAVE_AS_V7: &str = "load it in MATLAB, and `save` it again with `'-v7'`";

/// What the header says.
#[derive(Clone, Copy)]
struct Header {
    version: u16,
    is_big_endian: bool,
}

impl Header {
    fn of(bytes: &[u8]) -> Option<Self> {
        let (version, is_big_endian) = match *bytes.get(HEADER - 4..HEADER)? {
            [low, high, b'I', b'M'] => (u16::from_le_bytes([low, high]), false),
            [high, low, b'M', b'I'] => (u16::from_be_bytes([high, low]), true),
            _ => return None,
        };
        matches!(version, LEVEL_5 | VERSION_7_3).then_some(Self {
            version,
            is_big_endian,
        })
    }

    fn word(self, bytes: [u8; 4]) -> u32 {
        if self.is_big_endian {
            u32::from_be_bytes(bytes)
        } else {
            u32::from_le_bytes(bytes)
        }
    }
}

pub(super) fn is_mat(bytes: &[u8]) -> bool {
    Header::of(bytes).is_some() || bytes.starts_with(b"MATLAB 5.0 MAT-file") || is_level_4(bytes)
}

/// Such a file has no header. It begins with a type below 100, two lengths, 0 for a real matrix, and
/// the length of a name.
fn is_level_4(bytes: &[u8]) -> bool {
    let (words, _) = bytes.as_chunks();
    matches!(
        words,
        [
            [0..=52, 0, 0, 0],
            _,
            _,
            [0 | 1, 0, 0, 0],
            [2..=64, 0, 0, 0],
            ..
        ]
    )
}

/// The bytes of one variable.
#[derive(Clone, Copy)]
struct Stored<'a> {
    header: Header,
    bytes: &'a [u8],
    is_deflated: bool,
}

pub(super) fn open(bytes: &[u8]) -> Result<Variables<'_>> {
    let unsupported = |version: &str| {
        let cause = format!("MATLAB files of version {version} are not supported");
        Err(Error::new(cause).remedy(SAVE_AS_V7))
    };
    let header = match Header::of(bytes) {
        Some(header) if header.version == LEVEL_5 => header,
        Some(_) => return unsupported("7.3"),
        None if is_level_4(bytes) => return unsupported("4"),
        None => return Err(damaged("its header cannot be read")),
    };
    let mut all = Vec::new();
    let mut rest = &bytes[HEADER..];
    while !rest.is_empty() {
        let (&[code, size, ..], _) = rest.as_chunks() else {
            return Err(cut_short());
        };
        let size = header.word(size) as usize;
        let (body, after) = rest[TAG..].split_at_checked(size).ok_or_else(cut_short)?;
        let stored = Stored {
            header,
            bytes: body,
            is_deflated: match header.word(code) {
                COMPRESSED => true,
                MATRIX => false,
                _ => return Err(damaged("it holds something that is no variable")),
            },
        };
        // MATLAB keeps the insides of objects in a variable with no name.
        all.extend(Some(stored.variable()?).filter(|variable| !variable.name.is_empty()));
        rest = after;
    }
    Ok(Variables {
        format: "a MATLAB file",
        has_only_matrices: true,
        all,
    })
}

impl<'a> Stored<'a> {
    fn elements(self) -> Result<Elements<'a>> {
        let size = self.bytes.len();
        let stream = if self.is_deflated {
            let mut stream = Stream::new(ZlibDecoder::new(self.bytes), size, true);
            // The variable's own tag is deflated with it.
            stream.word::<TAG>()?;
            stream
        } else {
            Stream::new(self.bytes, size, false)
        };
        Ok(Elements {
            header: self.header,
            stream,
            padding: 0,
        })
    }

    fn variable(self) -> Result<Variable<'a>> {
        let description = self.elements()?.description()?;
        let read: ReadContents = Box::new(move || self.elements()?.contents());
        Ok(Variable {
            is_sparse: description.class == SPARSE,
            read: description.check_holds_numbers().map(|()| read),
            name: description.name,
            lengths: description.lengths,
        })
    }
}

/// What a variable says before its numbers.
struct Description {
    class: u32,
    flags: u32,
    lengths: Vec<usize>,
    name: String,
}

impl Description {
    fn check_holds_numbers(&self) -> Result<()> {
        Err(match self.class {
            SPARSE | DOUBLE..=UINT64 if self.flags & COMPLEX == 0 => return Ok(()),
            SPARSE | DOUBLE..=UINT64 => {
                no_numbers("complex numbers", "save `real(…)` and `imag(…)` apart")
            }
            CELL => no_numbers(
                "a cell array",
                "stack the cells with the agent first, as `permute(cat(3, C{:}), [3 1 2])` does",
            ),
            STRUCT => no_numbers("a struct", "save its fields, with `save(…, '-struct', …)`"),
            CHAR => no_numbers("text", "save it as numbers"),
            _ => no_numbers(
                "an object",
                "save plain arrays, such as `adjacency(G)` or `table2array(T)`",
            ),
        })
    }
}

/// The elements within one variable.
struct Elements<'a> {
    header: Header,
    stream: Stream<'a>,
    /// The bytes between the end of the latest element and the next tag.
    padding: usize,
}

struct Tag {
    code: u32,
    size: usize,
}

impl Elements<'_> {
    fn tag(&mut self) -> Result<Tag> {
        self.stream.bytes(self.padding)?;
        let first = self.header.word(self.stream.word()?);
        // An element of up to four bytes has its size beside its type, and half a tag.
        let (code, size, before) = match first >> 16 {
            0 => (first, self.header.word(self.stream.word()?), TAG),
            size => (first & 0xffff, size, TAG / 2),
        };
        let size = size as usize;
        self.padding = (TAG - (before + size % TAG) % TAG) % TAG;
        Ok(Tag { code, size })
    }

    fn short_tag(&mut self) -> Result<Tag> {
        let tag = Some(self.tag()?).filter(|tag| tag.size <= MAX_SHORT_ELEMENT);
        tag.ok_or_else(|| damaged("a variable's header is too long"))
    }

    /// How the numbers after `tag` are stored. MATLAB picks the smallest type that holds them.
    fn element(&self, tag: &Tag) -> Result<Element> {
        let kind = match tag.code {
            1 => Kind::I8,
            BYTES => Kind::U8,
            3 => Kind::I16,
            4 => Kind::U16,
            5 => Kind::I32,
            6 => Kind::U32,
            7 => Kind::F32,
            9 => Kind::F64,
            12 => Kind::I64,
            13 => Kind::U64,
            _ => return Err(damaged("its numbers have no known type")),
        };
        let is_big_endian = self.header.is_big_endian;
        Ok(Element {
            kind,
            is_big_endian,
        })
    }

    /// The numbers after `tag`, however many they are.
    fn list(&mut self, tag: &Tag) -> Result<Arc<[f64]>> {
        let element = self.element(tag)?;
        if !tag.size.is_multiple_of(element.size()) {
            return Err(damaged("a list ends within a number"));
        }
        let count = tag.size / element.size();
        check_entries(count)?;
        self.stream.numbers(element, &[count], Order::ByRows)
    }

    fn indices(&mut self) -> Result<Vec<usize>> {
        let tag = self.short_tag()?;
        self.list(&tag)?.iter().copied().map(index).collect()
    }

    fn description(&mut self) -> Result<Description> {
        let flags = self.indices()?.first().map_or(0, |&flags| flags as u32);
        let class = flags & 0xff;
        let lengths = match class {
            OPAQUE => Vec::new(),
            _ => self.indices()?,
        };
        let name = self.short_tag()?;
        Ok(Description {
            class,
            flags,
            lengths,
            name: String::from_utf8_lossy(&self.stream.bytes(name.size)?).into_owned(),
        })
    }

    fn contents(mut self) -> Result<Contents> {
        let description = self.description()?;
        let contents = if description.class == SPARSE {
            self.sparse(&description)?
        } else {
            let lengths = &description.lengths;
            let tag = self.tag()?;
            let element = self.element(&tag)?;
            if size_of_array(lengths).checked_mul(element.size()) != Some(tag.size) {
                return Err(damaged("its numbers do not fill its shape"));
            }
            Contents::Dense(self.stream.numbers(element, lengths, Order::ByColumns)?)
        };
        self.stream.finish(TAG as u64).map(|()| contents)
    }

    /// A matrix that is stored column by column.
    fn sparse(&mut self, description: &Description) -> Result<Contents> {
        let [_, columns] = description.lengths[..] else {
            return Err(damaged("a sparse matrix lacks its shape"));
        };
        let tag = self.tag()?;
        let rows = self.list(&tag)?;
        let tag = self.tag()?;
        let starts = self.list(&tag)?;
        let mut tag = self.tag()?;
        // MATLAB may call the values of a logical matrix doubles, though each has one byte.
        if description.flags & LOGICAL != 0 && tag.size <= rows.len() {
            tag.code = BYTES;
        }
        let values = self.list(&tag)?;
        let entries = compressed_rows(columns, &starts, &rows, &values)?;
        Ok(Contents::Sparse(transposed(entries)))
    }
}
