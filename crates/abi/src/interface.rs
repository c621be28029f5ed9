//! A contract's whole ABI.

use std::collections::{HashMap, HashSet};
use std::sync::OnceLock;

use abide_primitives::B256;
use alloy_primitives::map::DefaultHashBuilder;

use crate::{
    Constructor, CustomError, DecodeError, Event, Fragment, Function, Mutability, Reading, Revert,
    Values, Warning,
};

/// A contract's ABI: finds its fragments, and reads calls, logs and reverts that nobody has named.
///
/// Collect fragments into one to merge several; of any that repeat, the first is kept.
///
/// ```
/// use abide_abi::{Interface, Reading};
///
/// let token: Interface = "function approve(address spender, uint amount) returns (bool)".parse()?;
/// let approve = token.function("approve")?;
/// let args = approve.inputs().parse_values(&["0x8ba1f109551bD432803012645Ac136ddd64DBA72", "1ether"], &())?;
/// let calldata = approve.encode_call(&args)?;
///
/// let (function, args) = token.parse_call(&calldata, Reading::Strict)?.unwrap();
/// assert_eq!(function.name(), "approve");
/// assert_eq!(args.to_json()["amount"], "1000000000000000000");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Interface {
    fragments: Vec<Fragment>,
    /// The places of the events with each topic, and under `None` of the anonymous ones.
    topics: OnceLock<HashMap<Option<B256>, Vec<usize>, DefaultHashBuilder>>,
}

macro_rules! of_kind {
    ($interface:expr, $variant:ident) => {
        $interface
            .fragments
            .iter()
            .filter_map(|fragment| match fragment {
                Fragment::$variant(one) => Some(one),
                _ => None,
            })
    };
}

impl Interface {
    /// Every fragment, in the order given.
    pub fn fragments(&self) -> impl Iterator<Item = &Fragment> + Clone {
        self.fragments.iter()
    }

    /// The functions.
    pub fn functions(&self) -> impl Iterator<Item = &Function> + Clone {
        of_kind!(self, Function)
    }

    /// The events.
    pub fn events(&self) -> impl Iterator<Item = &Event> + Clone {
        of_kind!(self, Event)
    }

    /// The custom errors.
    pub fn errors(&self) -> impl Iterator<Item = &CustomError> + Clone {
        of_kind!(self, Error)
    }

    /// The constructor, if one is declared.
    pub fn constructor(&self) -> Option<&Constructor> {
        of_kind!(self, Constructor).next()
    }

    /// The fallback function's mutability, if there is one.
    pub fn fallback(&self) -> Option<Mutability> {
        of_kind!(self, Fallback).next().copied()
    }

    /// Whether there is a `receive` function.
    pub fn has_receive(&self) -> bool {
        self.fragments.contains(&Fragment::Receive)
    }

    /// The function that calldata calls, and its arguments; `None` if the selector is unknown.
    ///
    /// # Errors
    ///
    /// Fails if two functions have the selector, or as [`Function::decode_call`] does.
    pub fn parse_call(
        &self,
        data: &[u8],
        reading: Reading,
    ) -> Result<Option<(&Function, Values)>, DecodeError> {
        let mut found = self
            .functions()
            .filter(|f| data.starts_with(f.selector().as_slice()));
        match (found.next(), found.next()) {
            (None, _) => Ok(None),
            (Some(function), None) => Ok(Some((function, function.decode_call(data, reading)?))),
            (Some(one), Some(other)) => Err(DecodeError::new(format!(
                "{} and {} share the selector {}",
                one.signature(),
                other.signature(),
                one.selector()
            ))),
        }
    }

    /// The event of a log, and its values; `None` if no event fits.
    ///
    /// The count of topics must fit as well as the first one. An anonymous event matches only a
    /// log that it fits exactly, and that no other anonymous event fits.
    pub fn parse_log(
        &self,
        topics: &[B256],
        data: &[u8],
        reading: Reading,
    ) -> Option<(&Event, Values)> {
        self.match_log(topics, data, reading, |event, reading| {
            event.decode_log(topics, data, reading)
        })
    }

    /// Like [`parse_log`](Self::parse_log), with the values appended to `out` as [`Event::decode_log_json`] writes them.
    pub fn parse_log_json(
        &self,
        topics: &[B256],
        data: &[u8],
        reading: Reading,
        out: &mut Vec<u8>,
    ) -> Option<(&Event, Vec<Warning>)> {
        self.match_log(topics, data, reading, |event, reading| {
            event.decode_log_json(topics, data, reading, out)
        })
    }

    /// What revert data says: a reason, a panic, or one of this contract's errors.
    pub fn parse_revert(&self, data: &[u8]) -> Revert {
        Revert::parse(data, self.errors())
    }

    fn match_log<T>(
        &self,
        topics: &[B256],
        data: &[u8],
        reading: Reading,
        mut decode: impl FnMut(&Event, Reading) -> Result<T, DecodeError>,
    ) -> Option<(&Event, T)> {
        let fitting = |topic| {
            self.events_under(topic)
                .filter(|e| e.topic_count() == topics.len())
        };
        if let Some(&first) = topics.first() {
            // Events that index different parameters share a topic, and the exact fit is meant.
            let looser = (reading == Reading::Lenient).then_some(Reading::Lenient);
            for reading in [Reading::Strict].into_iter().chain(looser) {
                let found = fitting(Some(first)).find_map(|e| Some((e, decode(e, reading).ok()?)));
                if found.is_some() {
                    return found;
                }
            }
        }
        let mut exact =
            fitting(None).filter(|e| e.decode_log(topics, data, Reading::Strict).is_ok());
        let event = exact.next().filter(|_| exact.next().is_none())?;
        Some((event, decode(event, Reading::Strict).ok()?))
    }

    fn events_under(&self, topic: Option<B256>) -> impl Iterator<Item = &Event> {
        let topics = self.topics.get_or_init(|| {
            let mut topics: HashMap<_, Vec<usize>, _> = HashMap::default();
            for (place, fragment) in self.fragments.iter().enumerate() {
                if let Fragment::Event(event) = fragment {
                    let topic = (!event.is_anonymous()).then(|| event.topic());
                    topics.entry(topic).or_default().push(place);
                }
            }
            topics
        });
        let places = topics.get(&topic).into_iter().flatten();
        places.filter_map(|&place| match self.fragments.get(place) {
            Some(Fragment::Event(event)) => Some(event),
            _ => None,
        })
    }
}

impl PartialEq for Interface {
    fn eq(&self, other: &Self) -> bool {
        self.fragments == other.fragments
    }
}

impl Eq for Interface {}

impl FromIterator<Fragment> for Interface {
    fn from_iter<I: IntoIterator<Item = Fragment>>(fragments: I) -> Self {
        let mut fragments: Vec<Fragment> = fragments.into_iter().collect();
        let mut seen = HashSet::with_capacity(fragments.len());
        let is_new = fragments.iter().map(|fragment| {
            let mut layout = Vec::new();
            if let Fragment::Event(event) = fragment {
                layout.extend(event.inputs().iter().map(|input| input.indexed()));
                layout.push(event.is_anonymous());
            }
            seen.insert((fragment.keyword(), fragment.signature(), layout))
        });
        let mut is_new = is_new.collect::<Vec<bool>>().into_iter();
        fragments.retain(|_| is_new.next().unwrap_or(true));
        let topics = OnceLock::new();
        Self { fragments, topics }
    }
}
