//! Where values are kept.

/// One number for each agent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Plane(pub usize);

/// One number that serves every agent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Uniform(pub usize);

/// Consecutive planes: one for each coordinate of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Planes {
    /// That of the first coordinate.
    pub first: Plane,
    /// The number of coordinates.
    pub count: usize,
}

/// Consecutive uniforms: one for each coordinate of a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Uniforms {
    /// That of the first coordinate.
    pub first: Uniform,
    /// The number of coordinates.
    pub count: usize,
}

impl Planes {
    /// The next `count` planes after those that are `taken`, which they join.
    pub fn take(taken: &mut usize, count: usize) -> Self {
        let first = Plane(*taken);
        *taken += count;
        Self { first, count }
    }

    /// Each of them.
    pub fn each(self) -> impl Iterator<Item = Plane> {
        (self.first.0..self.first.0 + self.count).map(Plane)
    }
}

impl Uniforms {
    /// The next `count` uniforms after those that are `taken`, which they join.
    pub fn take(taken: &mut usize, count: usize) -> Self {
        let first = Uniform(*taken);
        *taken += count;
        Self { first, count }
    }

    /// Each of them.
    pub fn each(self) -> impl Iterator<Item = Uniform> {
        (self.first.0..self.first.0 + self.count).map(Uniform)
    }
}

/// Where a value is kept. A place with one coordinate serves every coordinate of a loop.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Place {
    /// A value that serves every agent.
    Uniforms(Uniforms),
    /// A value for each agent.
    Planes(Planes),
    /// What the agent before has in some planes. Only the JIT can read this.
    Before(Planes),
    /// What the agent after has in some planes. Only the JIT can read this.
    After(Planes),
    /// Values that are only added up, in no particular order. Only the JIT can write this. It
    /// leaves one vector of partial sums in the spare place before the plane. Where a vector holds
    /// several agents, the plane itself must have all bits set at those that only pad it.
    Sum(Plane),
    /// One coordinate for each agent, which lasts only until its last reader in a loop.
    Register(usize),
}

impl From<Plane> for Place {
    #[inline(always)]
    fn from(first: Plane) -> Self {
        Self::Planes(Planes { first, count: 1 })
    }
}

impl From<Uniform> for Place {
    #[inline(always)]
    fn from(first: Uniform) -> Self {
        Self::Uniforms(Uniforms { first, count: 1 })
    }
}

impl Place {
    /// How many coordinates it holds.
    #[inline(always)]
    pub fn coordinates(self) -> usize {
        match self {
            Self::Uniforms(uniforms) => uniforms.count,
            Self::Planes(planes) | Self::Before(planes) | Self::After(planes) => planes.count,
            Self::Sum(_) | Self::Register(_) => 1,
        }
    }

    /// The same place, with its planes beginning where `new` says.
    pub(super) fn with_planes(self, new: impl Fn(Plane) -> Plane) -> Self {
        let moved = |planes: Planes| Planes {
            first: new(planes.first),
            ..planes
        };
        match self {
            Self::Planes(planes) => Self::Planes(moved(planes)),
            Self::Before(planes) => Self::Before(moved(planes)),
            Self::After(planes) => Self::After(moved(planes)),
            Self::Uniforms(_) | Self::Register(_) | Self::Sum(_) => self,
        }
    }
}
