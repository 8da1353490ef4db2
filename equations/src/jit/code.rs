//! The functions of some programs, in memory that can be executed.

use std::sync::OnceLock;

use memmap2::{Mmap, MmapMut};

use super::assembler::{self, Address, Assembler, Base, Function, Instruction};
use super::select::{Body, CONSTANTS};
use super::unroll::Unroller;
use crate::program::{Layout, Loop, Place};

/// The back end for this processor. Where there is none, this one says that it is not supported.
type Native = super::x86_64::X86_64;

/// The largest block that addresses reach, in numbers.
const MAX_BLOCK: usize = i32::MAX as usize / size_of::<f64>();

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
    /// Whether there is a JIT, and its addresses reach so many planes of so many numbers, with their spare
    /// ends. A spill slot counts as a plane.
    pub fn can_address(planes: usize, numbers: usize) -> bool {
        const SPARE: usize = 48;
        planes.saturating_mul(numbers + SPARE) <= MAX_BLOCK && Self::is_available()
    }

    /// Whether this CPU has the instructions, and the system lets a program make code.
    pub fn is_available() -> bool {
        static IS_AVAILABLE: OnceLock<bool> = OnceLock::new();
        *IS_AVAILABLE.get_or_init(|| Native::is_supported() && executable(&[0]).is_ok())
    }

    /// The code of `programs` for one layout of a block.
    ///
    /// # Panics
    ///
    /// If a program names a place that the layout lacks, or addresses cannot reach the whole block.
    pub fn new(programs: &[&Loop], layout: &Layout, widths: Widths) -> Self {
        assert!(Self::is_available() && widths.vector.is_multiple_of(4));
        assert!((1..=widths.vector).contains(&widths.agent));
        // No address below can overflow after this.
        let numbers = layout.size().strict_mul(widths.vector);
        assert!(numbers <= MAX_BLOCK);
        let mut compiler = Compiler {
            layout,
            widths,
            spills: 0,
        };
        let mut bytes = Vec::new();
        let mut starts = Vec::new();
        for program in programs {
            starts.push(bytes.len());
            Native::assemble(&compiler.function(program), &mut bytes);
        }
        Self {
            memory: executable(&bytes).expect("no memory is left for a few pages of code"),
            starts,
            width: widths.vector,
            length: layout.length(),
            size: numbers + compiler.spills * widths.vector,
        }
    }

    /// The numbers in a block: those of the layout, and the spill slots.
    pub fn block_size(&self) -> usize {
        self.size
    }

    /// Runs one of the programs for each of its coordinates in turn, on the first `length` vectors
    /// of each plane of `block`.
    #[inline(always)]
    pub fn run(&self, program: usize, block: &mut [f64], length: usize) {
        assert!(block.len() >= self.size && length <= self.length);
        let function = self.memory[self.starts[program]..].as_ptr();
        // A vector of the layout may be several of the processor's. Each has its own lanes, and so
        // its own part of every uniform.
        for part in (0..self.width).step_by(Native::TARGET.lanes) {
            call(function, block[part..].as_mut_ptr(), length);
        }
    }
}

#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code)]
#[inline(always)]
fn call(function: *const u8, block: *mut f64, length: usize) {
    type Entry = unsafe extern "sysv64" fn(*mut f64, usize, *const [f64; 4]);
    // SAFETY: `Native::assemble` wrote a function of this type there, whose instructions the CPU has.
    // It touches only its stack, constants, spills, and the places that `Compiler::address` checked for
    // every coordinate against the layout, whose sizes nobody can change. `Code::run` has checked that
    // the block holds them all. It calls only `Callee::entry`, with the argument that this gave.
    unsafe { std::mem::transmute::<*const u8, Entry>(function)(block, length, CONSTANTS.as_ptr()) }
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

/// Gives programs their addresses in one layout.
struct Compiler<'a> {
    layout: &'a Layout,
    widths: Widths,
    /// The most spills of any body.
    spills: usize,
}

/// The size of so many numbers.
fn bytes(numbers: usize) -> i32 {
    let bytes = i32::try_from(numbers.strict_mul(size_of::<f64>()));
    bytes.expect("a block is smaller than `MAX_BLOCK`")
}

impl Compiler<'_> {
    /// The address of `place` for one vector of an unrolled body. Every access to a place goes
    /// through this check, which covers all the coordinates.
    fn address(&self, program: &Loop, place: Place, vector: usize) -> Address {
        let is_vector = place.coordinates() > 1;
        assert!(self.layout.holds(place), "the layout has no {place:?}");
        assert!(!is_vector || place.coordinates() == program.coordinates);

        let base = match (place, is_vector) {
            (Place::Uniforms(_), false) => Base::Fixed,
            (Place::Uniforms(_), true) => Base::Coordinate,
            (_, false) => Base::Agent,
            (_, true) => Base::CoordinateAndAgent,
        };
        let start = self.layout.start(place) * self.widths.vector;
        let in_plane = start + vector * self.widths.vector;
        let offset = bytes(match place {
            Place::Planes(_) | Place::Sum(_) => in_plane,
            Place::Before(_) => in_plane - self.widths.agent,
            Place::After(_) => in_plane + self.widths.agent,
            Place::Uniforms(_) | Place::Register(_) => start,
        });
        Address { base, offset }
    }

    /// The spill slots follow the layout.
    fn spill_slot(&self, index: usize) -> Address {
        Address {
            base: Base::Fixed,
            offset: bytes((self.layout.size() + index) * self.widths.vector),
        }
    }

    /// A sum is left in the spare vector before its plane.
    fn total(&self, program: &Loop, sum: Place) -> Address {
        Address {
            base: Base::Fixed,
            offset: self.address(program, sum, 0).offset - bytes(self.widths.vector),
        }
    }

    fn function(&mut self, program: &Loop) -> Function {
        let coordinates = i32::try_from(program.coordinates).unwrap_or(0);
        assert!(coordinates > 0, "a program has at least one coordinate");
        let width = self.widths.vector;
        let has_padding = self.widths.agent < width;
        let address = |place, vector| self.address(program, place, vector);
        let unroller = Unroller {
            target: Native::TARGET,
            instructions: program.instructions.len(),
            length: self.layout.length(),
            body: &|vectors| Body::new(program, vectors, has_padding, &address),
            spill_slot: &|index| self.spill_slot(index),
        };
        let unrolled = unroller.unroll();

        let mut function = Function {
            prologue: unrolled.loads(|base| base != Base::Coordinate),
            coordinates,
            uniform_stride: bytes(width),
            plane_stride: bytes(self.layout.pitch().strict_mul(width)),
            preheader: unrolled.loads(|base| base == Base::Coordinate),
            loops: Vec::new(),
            epilogue: Vec::new(),
        };
        if let Some(sum) = unrolled.reserved.sum {
            function.prologue.push(Instruction::Zero(sum));
            let results = program
                .instructions
                .iter()
                .map(|instruction| instruction.result);
            for place in results.filter(|place| matches!(place, Place::Sum(_))) {
                let store = Instruction::Store(self.total(program, place), sum);
                function.epilogue.push(store);
            }
        }
        for (vectors, allocation) in unrolled.bodies {
            self.spills = self.spills.max(allocation.spills);
            function.loops.push(assembler::Loop {
                vectors: vectors as u8,
                stride: bytes(vectors * width),
                body: allocation.instructions,
            });
        }
        function
    }
}
