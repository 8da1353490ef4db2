//! Specs that are built into the program.

pub(crate) struct EmbeddedSpec {
    pub name: &'static str,
    pub text: &'static str,
}

/// The specs of these names, from a directory beside the file that calls it.
macro_rules! embedded {
    ($directory:literal: $($name:literal),*) => {
        [$($crate::spec::EmbeddedSpec {
            name: $name,
            text: include_str!(concat!($directory, $name, ".toml")),
        }),*]
    };
}
pub(crate) use embedded;
