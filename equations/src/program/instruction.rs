//! The instructions of a program, and the memory that they work on.

use crate::graph::{Binary, Combination, Unary};

/// An instruction handles at most this many vectors before the next begins, so that the registers
/// stay in the nearest cache.
const STRETCH: usize = 64;

/// Where a value is kept.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// One vector, which serves every agent.
    Uniform(usize),
    /// A value for each agent.
    Plane(usize),
    /// What the agent before has in a plane. Only the JIT can read this.
    Before(usize),
    /// What the agent after has in a plane. Only the JIT can read this.
    After(usize),
    /// Values that are only added up, in no particular order. Only the JIT can write this. It
    /// leaves one vector of partial sums in the spare place before the plane. Where a vector holds
    /// several agents, the plane itself must have all bits set at those that only pad it.
    Sum(usize),
    /// A value for each agent, which lasts only until its last reader.
    Register(usize),
}

/// What an instruction computes from its operands, which are nodes or places.
#[derive(Clone, Copy, Debug)]
pub enum Operation<T> {
    /// The operand itself.
    Copy(T),
    /// A function of it.
    Unary(Unary, T),
    /// An operation on two.
    Binary(Binary, T, T),
    /// The second where the first is above zero, and otherwise the third.
    Select(T, T, T),
    /// The product of the first two, combined with the third.
    Fused(Combination, T, T, T),
}

impl<T: Copy> Operation<T> {
    /// The same operation on other operands.
    #[inline(always)]
    pub fn map<U>(self, mut new: impl FnMut(T) -> U) -> Operation<U> {
        match self {
            Self::Copy(a) => Operation::Copy(new(a)),
            Self::Unary(function, a) => Operation::Unary(function, new(a)),
            Self::Binary(operation, a, b) => Operation::Binary(operation, new(a), new(b)),
            Self::Select(a, b, c) => Operation::Select(new(a), new(b), new(c)),
            Self::Fused(how, a, b, c) => Operation::Fused(how, new(a), new(b), new(c)),
        }
    }

    /// Its operands, in order.
    pub fn operands(self) -> Vec<T> {
        let mut operands = Vec::new();
        self.map(|operand| operands.push(operand));
        operands
    }
}

/// An operation, and where its result goes. That may be the place of one of its operands.
#[derive(Clone, Copy, Debug)]
pub struct Instruction {
    /// What is computed.
    pub operation: Operation<Place>,
    /// Where it goes.
    pub result: Place,
}

/// Instructions that compute each agent's values from its own.
#[derive(Clone, Debug)]
pub struct Program {
    /// They run in this order.
    pub instructions: Vec<Instruction>,
    /// How many registers they use.
    pub registers: usize,
    /// The JIT runs them for so many coordinates, one after the other. There is at least one.
    pub coordinates: usize,
    /// The places that move on with the coordinate, to the next uniform or the next plane.
    pub vectors: Vec<Place>,
}

impl Default for Program {
    fn default() -> Self {
        Self {
            instructions: Vec::new(),
            registers: 0,
            coordinates: 1,
            vectors: Vec::new(),
        }
    }
}

impl Program {
    /// The same program on other planes.
    #[must_use]
    pub fn with_planes(&self, new: impl Fn(usize) -> usize) -> Self {
        let moved = |place: Place| match place {
            Place::Plane(index) => Place::Plane(new(index)),
            Place::Before(index) => Place::Before(new(index)),
            Place::After(index) => Place::After(new(index)),
            Place::Uniform(_) | Place::Register(_) | Place::Sum(_) => place,
        };
        let instructions = self.instructions.iter().map(|instruction| Instruction {
            operation: instruction.operation.map(moved),
            result: moved(instruction.result),
        });
        Self {
            instructions: instructions.collect(),
            vectors: self.vectors.iter().copied().map(moved).collect(),
            ..*self
        }
    }
}

/// How one block of memory holds the uniforms, then the registers, and then the planes. All sizes
/// count vectors, each of which holds one agent of several runs, or several agents of one run.
///
/// The JIT relies on these sizes to stay within a block, so only [`new`](Self::new) sets them:
///
/// ```compile_fail,E0616
/// let mut layout = dagt_equations::Layout::new(0, 0, 1, 4);
/// layout.length = 400;
/// ```
///
/// ```compile_fail,E0616
/// let mut layout = dagt_equations::Layout::new(0, 0, 1, 4);
/// layout.size = 1;
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Layout {
    first_register: usize,
    first_plane: usize,
    stretch: usize,
    /// From the start of one plane to that of the next.
    pitch: usize,
    length: usize,
    planes: usize,
    size: usize,
}

impl Layout {
    /// The layout for these numbers of places, with planes that hold `length` vectors.
    ///
    /// # Panics
    ///
    /// If its size overflows.
    pub fn new(uniforms: usize, registers: usize, planes: usize, length: usize) -> Self {
        let stretch = length.min(STRETCH);
        // Each plane has a spare vector at both ends, for the neighbours of its first and last agent.
        // Long ones would otherwise lie a power of two apart, and fight over lines of the cache.
        let pitch = length.strict_add(if length > STRETCH { 10 } else { 2 });
        let after_registers = uniforms.strict_add(registers.strict_mul(stretch));
        let first_plane = after_registers.strict_add(1);
        Self {
            first_register: uniforms,
            first_plane,
            stretch,
            pitch,
            length,
            planes,
            size: first_plane.strict_add(planes.strict_mul(pitch)),
        }
    }

    /// The length of a plane.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The length of the block.
    pub fn size(&self) -> usize {
        self.size
    }

    /// From the start of one plane to that of the next.
    pub(crate) fn pitch(&self) -> usize {
        self.pitch
    }

    /// The length of a register.
    #[inline(always)]
    pub(super) fn stretch(&self) -> usize {
        self.stretch
    }

    /// Where in the block a place begins.
    #[inline(always)]
    pub fn start(&self, place: Place) -> usize {
        match place {
            Place::Uniform(index) => index,
            Place::Register(index) => self.first_register + index * self.stretch,
            Place::Plane(index)
            | Place::Before(index)
            | Place::After(index)
            | Place::Sum(index) => self.first_plane + index * self.pitch,
        }
    }

    /// Whether a uniform or a plane is one of the block's.
    pub(crate) fn holds(&self, place: Place) -> bool {
        match place {
            Place::Uniform(index) => index < self.first_register,
            Place::Plane(index)
            | Place::Before(index)
            | Place::After(index)
            | Place::Sum(index) => index < self.planes,
            Place::Register(_) => false,
        }
    }
}
