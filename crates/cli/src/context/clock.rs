//! `now` in an argument.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;

use abide_chain::BlockId;
use abide_primitives::time::format_timestamp;
use abide_primitives::{I256, U256};

use super::Context;
use crate::settings::kept;
use crate::{Error, Result};

/// The chain's clock, read once, so that every `now` of a command is the same time.
#[derive(Default)]
pub(super) struct Clock {
    now: OnceCell<u64>,
    /// Each time that was given out, with its offset from now.
    offsets: RefCell<HashMap<u64, i64>>,
}

impl Context {
    /// The Unix time `offset` seconds after that of the next block, or of `--block`.
    pub(super) fn time_from_now(&self, offset: i64) -> Result<u64> {
        let now = kept(&self.clock.now, || {
            let provider = self.provider()?;
            match self.block()? {
                None | Some(BlockId::Latest | BlockId::Pending) => Ok(provider.next_timestamp()?),
                Some(block) => provider
                    .block(block)?
                    .map(|block| block.timestamp)
                    .ok_or_else(|| Error::input("--block: the node has no such block")),
            }
        })?;
        let time = now.checked_add_signed(offset);
        let time = time.ok_or_else(|| Error::input("that time is before 1970"))?;
        self.clock.offsets.borrow_mut().insert(time, offset);
        let name = match offset {
            0 => "now".to_owned(),
            _ => format!("now{offset:+}seconds"),
        };
        let date = format_timestamp(time).map(|date| format!(" ({date})"));
        self.name_value(name, format!("{time}{}", date.unwrap_or_default()));
        Ok(time)
    }

    /// `data` as it would be if `now` were 0. Two runs of one command give the same bytes, so this
    /// is what tells whether two sends are equal.
    pub(crate) fn without_now(&self, data: &[u8]) -> Vec<u8> {
        let (offsets, mut data) = (self.clock.offsets.borrow(), data.to_vec());
        // A nested call's words follow its selector, so a word may start at any byte.
        let mut at = 0;
        while let Some(word) = data.get_mut(at..at + 32).filter(|_| !offsets.is_empty()) {
            let time = u64::try_from(U256::from_be_slice(word)).ok();
            at += match time.and_then(|time| offsets.get(&time)) {
                Some(&offset) => {
                    word.copy_from_slice(&I256::unchecked_from(offset).to_be_bytes::<32>());
                    32
                }
                None => 1,
            };
        }
        data
    }
}
