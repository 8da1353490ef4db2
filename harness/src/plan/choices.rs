//! The choices that all seeds share, so that each is searched for once.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use dagt_algos::internal::Choice;

use crate::Result;

/// Each is under the place that its runs have within a seed. None is dropped, since the next seed
/// needs them all again.
#[derive(Default)]
pub(super) struct Choices(Mutex<HashMap<u64, Arc<Mutex<Option<Choice>>>>>);

impl Choices {
    /// The choice at `place`, or else what `search` finds. Threads that ask for one place wait for a
    /// single search. One that was `cancelled` has found nothing to keep.
    pub(super) fn get(
        &self,
        place: u64,
        search: impl FnOnce() -> Result<Choice>,
        cancelled: &dyn Fn() -> bool,
    ) -> Result<Choice> {
        let mut slots = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let slot = Arc::clone(slots.entry(place).or_default());
        drop(slots);

        let mut known = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(choice) = &*known {
            return Ok(choice.clone());
        }
        let choice = search()?;
        if !cancelled() {
            *known = Some(choice.clone());
        }
        Ok(choice)
    }
}
