//! Where the places lie in memory.

use super::place::Place;

/// An instruction handles at most this many vectors before the next begins, so that the registers
/// stay in the nearest cache.
const STRETCH: usize = 64;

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
        // Two vectors of four fill a line, at which each plane then begins.
        let pitch = pitch.strict_add(pitch % 2);
        let after_registers = uniforms.strict_add(registers.strict_mul(stretch));
        let first_plane = after_registers.strict_add(2 - after_registers % 2);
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
    #[inline(always)]
    pub fn pitch(&self) -> usize {
        self.pitch
    }

    /// The length of a register.
    #[inline(always)]
    pub(super) fn stretch(&self) -> usize {
        self.stretch
    }

    /// Where in the block a place begins.
    #[inline(always)]
    pub fn start(&self, place: impl Into<Place>) -> usize {
        match place.into() {
            Place::Uniforms(uniforms) => uniforms.first.0,
            Place::Register(index) => self.first_register + index * self.stretch,
            Place::Planes(planes) | Place::Before(planes) | Place::After(planes) => {
                self.first_plane + planes.first.0 * self.pitch
            }
            Place::Sum(plane) => self.first_plane + plane.0 * self.pitch,
        }
    }

    /// Where one coordinate of a place begins.
    #[inline(always)]
    pub fn start_of(&self, place: Place, coordinate: usize) -> usize {
        let stride = match place {
            _ if place.coordinates() == 1 => 0,
            Place::Uniforms(_) => 1,
            _ => self.pitch,
        };
        self.start(place) + coordinate * stride
    }

    /// Whether all the uniforms or planes of a place are the block's.
    pub(crate) fn holds(&self, place: Place) -> bool {
        let (first, available) = match place {
            Place::Uniforms(uniforms) => (uniforms.first.0, self.first_register),
            Place::Planes(planes) | Place::Before(planes) | Place::After(planes) => {
                (planes.first.0, self.planes)
            }
            Place::Sum(plane) => (plane.0, self.planes),
            Place::Register(_) => return false,
        };
        (1..=available.saturating_sub(first)).contains(&place.coordinates())
    }
}
