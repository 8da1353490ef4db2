//! The four sections of a spec whose settings are axes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    Problem,
    Network,
    Stop,
    Method,
}

impl Section {
    /// From the one that varies slowest in a grid. The seed is slower still.
    pub(crate) const ALL: [Self; 4] = [Self::Problem, Self::Network, Self::Stop, Self::Method];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Problem => "problem",
            Self::Network => "network",
            Self::Stop => "stop",
            Self::Method => "method",
        }
    }
}

/// One `T` for each section.
pub(crate) struct BySection<T> {
    pub problem: T,
    pub network: T,
    pub stop: T,
    pub method: T,
}

impl<T> BySection<T> {
    pub(crate) fn get(&self, section: Section) -> &T {
        match section {
            Section::Problem => &self.problem,
            Section::Network => &self.network,
            Section::Stop => &self.stop,
            Section::Method => &self.method,
        }
    }
}
