//! The loops of some programs, in memory that can be executed.

use std::sync::OnceLock;

use memmap2::{Mmap, MmapMut};

use super::allocate::{UnrolledBody, allocate};
use super::encode::{self, Address, Base, Bytes, Operand, REGISTERS, RUNNING_SUM};
use super::select::{Body, CONSTANTS};
use crate::program::{Layout, Place, Program};

/// A loop is unrolled over at most this many vectors.
const MAX_VECTORS: usize = 5;

/// The processor overlaps the iterations of a program up to this long by itself. Two vectors are
/// then enough, and leave registers for the uniforms.
const SHORT_PROGRAM: usize = 48;

/// An unrolled body has at most this many instructions, which the processor can keep decoded.
const MAX_BODY: usize = 600;

/// Unrolling further is worth one spill for this many instructions.
const INSTRUCTIONS_PER_SPILL: usize = 10;

/// An instruction may need this many registers at once: three operands and a result.
const MIN_UNPINNED: usize = 4;

/// The sizes of things in a block's memory, in numbers.
#[derive(Clone, Copy, Debug)]
pub struct Widths {
    /// What the layout counts as a vector: a multiple of four.
    pub vector: usize,
    /// What one agent has in a plane.
    pub agent: usize,
}

/// Some programs, each as a function.
pub struct Code {
    memory: Mmap,
    /// Where each begins.
    starts: Vec<usize>,
    /// The numbers in a vector of the layout, and the vectors in a plane.
    width: usize,
    length: usize,
    size: usize,
}

impl Code {
    /// The largest block that addresses reach, in numbers.
    pub const MAX_BLOCK: usize = 1 << 26;

    /// Whether this CPU has the instructions, and the system lets a program make code.
    pub fn is_available() -> bool {
        static IS_AVAILABLE: OnceLock<bool> = OnceLock::new();
        #[cfg(target_arch = "x86_64")]
        let has_instructions = is_x86_feature_detected!("avx2") && is_x86_feature_detected!("fma");
        #[cfg(not(target_arch = "x86_64"))]
        let has_instructions = false;
        *IS_AVAILABLE.get_or_init(|| has_instructions && executable(&[0]).is_ok())
    }

    /// The code of `programs`, all of whose nodes must pass `can_jit`, for one layout of a block.
    ///
    /// # Panics
    ///
    /// If a program names a place that the layout lacks, or addresses cannot reach the whole block.
    pub fn new(programs: &[&Program], layout: &Layout, widths: Widths) -> Self {
        assert!(Self::is_available() && widths.vector.is_multiple_of(4));
        assert!((1..=widths.vector).contains(&widths.agent));
        // No address below can overflow after this.
        let numbers = layout.size().strict_mul(widths.vector);
        assert!(numbers <= i32::MAX as usize / size_of::<f64>());
        let mut assembler = Assembler {
            layout,
            widths,
            bytes: Bytes::default(),
            spills: 0,
        };
        let assemble = |program: &&Program| assembler.function(program);
        let starts = programs.iter().map(assemble).collect();
        Self {
            memory: executable(&assembler.bytes.0)
                .expect("no memory is left for a few pages of code"),
            starts,
            width: widths.vector,
            length: layout.length(),
            size: numbers + assembler.spills * widths.vector,
        }
    }

    /// The numbers in a block: those of the layout, and the spill slots.
    pub fn block_size(&self) -> usize {
        self.size
    }

    /// Runs one of the programs on the first `length` vectors of each plane of `block`.
    #[inline(always)]
    pub fn run(&self, program: usize, block: &mut [f64], length: usize) {
        assert!(block.len() >= self.size && length <= self.length);
        let function = self.memory[self.starts[program]..].as_ptr();
        // A vector of the layout may be several of the processor's. Each has its own lanes, and so
        // its own part of every uniform.
        for part in (0..self.width).step_by(4) {
            call(function, block[part..].as_mut_ptr(), length);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn call(function: *const u8, block: *mut f64, length: usize) {
    type Loop = unsafe extern "sysv64" fn(*mut f64, usize, *mut f64, *const [f64; 4]);
    // SAFETY: `Assembler::function` wrote a function of this type there, whose instructions the CPU
    // has. It touches only constants, spills, and the places that `Assembler::start` checked against the
    // layout, whose sizes nobody can change. `Code::run` has checked that the block holds them all.
    unsafe {
        std::mem::transmute::<*const u8, Loop>(function)(block, length, block, CONSTANTS.as_ptr())
    }
}

#[cfg(not(target_arch = "x86_64"))]
fn call(_function: *const u8, _block: *mut f64, _length: usize) {
    unreachable!(
        "no `Code` is made here, so its {} constants lie idle",
        CONSTANTS.len()
    )
}

/// Memory is never writable and executable at once.
fn executable(bytes: &[u8]) -> std::io::Result<Mmap> {
    let mut memory = MmapMut::map_anon(bytes.len().max(1))?;
    memory[..bytes.len()].copy_from_slice(bytes);
    memory.make_exec()
}

struct Assembler<'a> {
    layout: &'a Layout,
    widths: Widths,
    bytes: Bytes,
    /// The most spills of any body.
    spills: usize,
}

impl Assembler<'_> {
    /// The address of a number, counted from the start of the block.
    fn at(base: Base, number: usize) -> Address {
        let offset = i32::try_from(number * size_of::<f64>());
        let offset = offset.expect("a block is smaller than `MAX_BLOCK`");
        Address { base, offset }
    }

    /// The number at which `place` begins. Every access to a place goes through this check.
    fn start(&self, place: Place) -> usize {
        assert!(self.layout.holds(place), "the layout has no {place:?}");
        self.layout.start(place) * self.widths.vector
    }

    /// The address of `place` for one vector of an unrolled body.
    fn address(&self, place: Place, vector: usize) -> Address {
        let Widths {
            vector: width,
            agent,
        } = self.widths;
        let start = self.start(place);
        match place {
            Place::Plane(_) | Place::Sum(_) => Self::at(Base::Moving, start + vector * width),
            Place::Before(_) => Self::at(Base::Moving, start + vector * width - agent),
            Place::After(_) => Self::at(Base::Moving, start + vector * width + agent),
            Place::Uniform(_) | Place::Register(_) => Self::at(Base::Fixed, start),
        }
    }

    /// The body, unrolled over so many vectors. The registers that it leaves over hold uniforms.
    fn unroll(&self, program: &Program, vectors: usize) -> UnrolledBody {
        let has_padding = self.widths.agent < self.widths.vector;
        let body = Body::new(program, vectors, has_padding, &|place, vector| {
            self.address(place, vector)
        });
        let slot = |index: usize| {
            Self::at(
                Base::Fixed,
                (self.layout.size() + index) * self.widths.vector,
            )
        };
        let unpinned = allocate(&body, 0, &slot);
        match REGISTERS - unpinned.pressure.max(MIN_UNPINNED) {
            0 => unpinned,
            pins => allocate(&body, pins, &slot),
        }
    }

    /// Adds a loop over as many vectors at a time as fit the registers, and one for the rest.
    /// Returns where the function begins.
    fn function(&mut self, program: &Program) -> usize {
        let start = self.bytes.0.len();
        let most = match program.instructions.len() {
            0..=SHORT_PROGRAM => 2,
            length => (MAX_BODY / length).min(MAX_VECTORS),
        };
        let sum = Operand::Register(RUNNING_SUM);
        self.bytes.put(encode::XOR, RUNNING_SUM, RUNNING_SUM, sum);
        // A long program takes about as long for one vector as for several, so few passes are best.
        let mut choices: Vec<usize> = (2..=most).collect();
        let length = self.layout.length();
        choices.sort_by_key(|vectors| length / vectors + length % vectors);
        let several = choices
            .into_iter()
            .map(|vectors| (vectors, self.unroll(program, vectors)));
        let spills_little = |(vectors, unrolled): &(usize, UnrolledBody)| {
            unrolled.spills * INSTRUCTIONS_PER_SPILL <= vectors * program.instructions.len()
        };
        let mut loops: Vec<_> = several.filter(spills_little).take(1).collect();
        loops.push((1, self.unroll(program, 1)));
        for (vectors, unrolled) in loops {
            let stride = Self::at(Base::Moving, vectors * self.widths.vector).offset;
            self.bytes.0.extend(unrolled.setup.0);
            self.bytes.repeat(&unrolled.bytes.0, vectors as u8, stride);
            self.spills = self.spills.max(unrolled.spills);
        }
        for instruction in &program.instructions {
            if let Place::Sum(_) = instruction.result {
                let spare = self.start(instruction.result) - self.widths.vector;
                let address = Operand::Memory(Self::at(Base::Fixed, spare));
                self.bytes.put(encode::STORE, RUNNING_SUM, 0, address);
            }
        }
        self.bytes.finish_function();
        start
    }
}
