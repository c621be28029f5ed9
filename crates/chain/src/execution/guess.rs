//! Running on state that is far away, in few round trips.
//!
//! Work runs on guessed values wherever the true ones are not held. What it missed is fetched
//! together, and it runs again. Only a run that missed nothing counts.

use std::cell::{Cell, RefCell};
use std::collections::BTreeSet;
use std::rc::Rc;

use alloy_primitives::{Address, B256, Bytes, U256, hex};
use revm::state::AccountInfo;

use super::{StateError, Tracer, account};

/// The most values that one run may miss.
const MAX_MISSED: usize = 10_000;
/// A round that misses no more than this is narrow: a guess ended it early, or each read depends
/// on the one before.
const NARROW: usize = 4;
/// After this many narrow rounds, other guesses than zero are tried beside it.
const VARY_AFTER: u32 = 3;
/// After this many, reads wait for the node, twice as many in each round. That spares running a
/// long chain of dependent reads again for each link.
const WAIT_AFTER: u32 = 12;
/// The most steps from one missed value to the next, since a guess may make a loop endless.
const STEPS: u64 = 300_000;
/// Returns the word 1: `true`, to most callers.
const AGREEABLE_CODE: [u8; 10] = hex!("600160005260206000f3");
/// More than most amounts, and far from overflowing.
const LARGE: U256 = U256::from_limbs([0, 0, 1, 0]);

/// The name of one value of a chain's state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Key {
    /// An account's balance, nonce and code.
    Account(Address),
    Slot(Address, U256),
    BlockHash(u64),
}

/// State of which a part is held, and the rest can be fetched.
pub(crate) trait Source {
    /// An account with its code, if it is held.
    fn account(&self, address: Address) -> Result<Option<AccountInfo>, StateError>;
    /// A slot's value or a block's hash, if it is held.
    fn word(&self, key: Key) -> Result<Option<U256>, StateError>;
    /// Fetches these values, none of which is held.
    fn fetch(&self, keys: &[Key]) -> Result<(), StateError>;
    /// Whether fetching many values takes about as long as fetching one.
    fn has_batches(&self) -> bool;
}

/// Gives what `work` comes to on the true state. It may run many times, so it must keep nothing.
pub(crate) fn settle<T>(
    source: &dyn Source,
    mut work: impl FnMut(&Reader<'_>) -> T,
) -> Result<T, StateError> {
    let mut narrow_rounds = 0_u32;
    loop {
        let waits = match narrow_rounds.checked_sub(WAIT_AFTER) {
            _ if !source.has_batches() => usize::MAX,
            Some(doublings) => 2_usize.saturating_pow(doublings + 1),
            None => 0,
        };
        let reader = Reader::new(source, U256::ZERO, MAX_MISSED, waits);
        let result = work(&reader);
        let mut missed = reader.missed.take();
        if missed.is_empty() {
            return Ok(result);
        }
        narrow_rounds += u32::from(missed.len() <= NARROW);
        if (VARY_AFTER..WAIT_AFTER).contains(&narrow_rounds) && missed.len() <= NARROW {
            // A wild guess may miss values that nothing needs, so it is trusted only in step with
            // the work that is known to be real.
            let width = reader.true_reads.get().clamp(8, MAX_MISSED / 10);
            for guess in [U256::ONE, LARGE] {
                let reader = Reader::new(source, guess, width, 0);
                work(&reader);
                missed.append(&mut reader.missed.take());
            }
        }
        source.fetch(&Vec::from_iter(missed))?;
    }
}

/// One run's view of a [`Source`].
pub(crate) struct Reader<'a> {
    source: &'a dyn Source,
    guess: U256,
    /// The most values that it may miss.
    width: usize,
    /// How many more values it fetches one by one, before it begins to guess.
    waits: Cell<usize>,
    missed: RefCell<BTreeSet<Key>>,
    /// The reads before the first guess.
    true_reads: Cell<usize>,
    steps_left: Rc<Cell<u64>>,
}

impl<'a> Reader<'a> {
    fn new(source: &'a dyn Source, guess: U256, width: usize, waits: usize) -> Self {
        Self {
            source,
            guess,
            width,
            waits: Cell::new(waits),
            missed: RefCell::default(),
            true_reads: Cell::new(0),
            steps_left: Rc::default(),
        }
    }

    /// Lets this reader stop the transaction that `tracer` is about to watch, once it has guessed.
    pub(crate) fn supervise(&self, mut tracer: Tracer) -> Tracer {
        self.steps_left.set(u64::MAX);
        tracer.steps_left = Some(self.steps_left.clone());
        tracer
    }

    /// Whether this run has missed a value, and so does not count.
    pub(crate) fn has_guessed(&self) -> bool {
        !self.missed.borrow().is_empty()
    }

    pub(crate) fn account(&self, address: Address) -> Result<AccountInfo, StateError> {
        let held = self.read(Key::Account(address), || self.source.account(address))?;
        Ok(held.unwrap_or_else(|| {
            let code = (!self.guess.is_zero()).then_some(Bytes::from_static(&AGREEABLE_CODE));
            account(LARGE, 0, code.unwrap_or_default())
        }))
    }

    pub(crate) fn slot(&self, address: Address, slot: U256) -> Result<U256, StateError> {
        self.word(Key::Slot(address, slot))
    }

    pub(crate) fn block_hash(&self, number: u64) -> Result<B256, StateError> {
        self.word(Key::BlockHash(number)).map(B256::from)
    }

    fn word(&self, key: Key) -> Result<U256, StateError> {
        let held = self.read(key, || self.source.word(key))?;
        Ok(held.unwrap_or(self.guess))
    }

    /// The true value, or `None` if it has to be guessed.
    fn read<T>(
        &self,
        key: Key,
        held: impl Fn() -> Result<Option<T>, StateError>,
    ) -> Result<Option<T>, StateError> {
        let mut missed = self.missed.borrow_mut();
        let mut value = held()?;
        if value.is_none() && self.waits.get() > 0 {
            self.waits.update(|waits| waits - 1);
            self.source.fetch(&[key])?;
            value = held()?;
        }
        if value.is_none() {
            if missed.len() >= self.width {
                return Err(StateError("this run has guessed enough".into()));
            }
            missed.insert(key);
            self.steps_left.set(STEPS);
        }
        self.true_reads
            .update(|n| n + usize::from(missed.is_empty()));
        Ok(value)
    }
}
