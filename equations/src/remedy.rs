//! What to do about an error, in the words of whoever will read it.

use std::borrow::Cow;

/// A way to use the library that has words of its own for the settings.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Interface {
    /// The keys of a spec.
    Spec,
    /// The flags of the command.
    Command,
}

/// A remedy in plain words, and perhaps in those of an interface too.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remedy {
    text: Cow<'static, str>,
    rewording: Option<Rewording>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Rewording {
    interface: Interface,
    text: &'static str,
}

impl Remedy {
    /// A remedy that reads `plain` to a caller in Rust, and `text` to a user of `interface`.
    pub const fn new(interface: Interface, plain: &'static str, text: &'static str) -> Self {
        Self {
            text: Cow::Borrowed(plain),
            rewording: Some(Rewording { interface, text }),
        }
    }

    pub(crate) fn text(&self) -> &str {
        &self.text
    }

    pub(crate) fn worded_for(self, interface: Interface) -> Self {
        match self.rewording {
            Some(rewording) if rewording.interface == interface => rewording.text.into(),
            _ => self,
        }
    }
}

impl<T: Into<String>> From<T> for Remedy {
    fn from(text: T) -> Self {
        Self {
            text: Cow::Owned(text.into()),
            rewording: None,
        }
    }
}
