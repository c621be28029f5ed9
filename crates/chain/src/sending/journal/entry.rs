//! A record that this process is responsible for.

use std::path::PathBuf;

use super::{Journal, Record};
use crate::ChainError;

/// Keeps a record marked as being waited for. Dropping it leaves the send unsettled.
#[derive(Debug)]
pub(crate) struct Entry {
    pub(super) journal: Journal,
    pub(super) path: PathBuf,
    pub(super) record: Record,
}

impl Entry {
    /// Changes the record, on disk too.
    pub(crate) fn update(&mut self, change: impl FnOnce(&mut Record)) -> Result<(), ChainError> {
        change(&mut self.record);
        self.journal.write(&self.path, &self.record)
    }

    /// Removes the record of a send that never left.
    pub(crate) fn discard(self) {
        self.journal.remove(&self.path);
    }
}

impl Drop for Entry {
    fn drop(&mut self) {
        if self.record.owner.is_some() && self.path.exists() && !self.journal.is_held(&self.path) {
            // If this fails, the record is let go of when the process ends.
            let _ = self.update(|record| record.owner = None);
        }
    }
}
