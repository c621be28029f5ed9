//! A log, decoded.

use abide_abi::{Reading, Values};
use abide_primitives::{Address, B256, Bytes};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::Registry;
use crate::contract::Contract;

/// A log, with the event that fits it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// The contract that emitted it.
    pub address: Address,
    /// Its topics.
    pub topics: Vec<B256>,
    /// Its data.
    pub data: Bytes,
    /// The event's name, if one fits.
    pub name: Option<String>,
    /// The event's arguments.
    pub args: Values,
    /// Whether only a standard's event fits it.
    pub guessed: bool,
}

impl Registry {
    /// Decodes a log. A guess must fit exactly, whatever the `reading`.
    pub fn event(
        &self,
        address: Address,
        topics: &[B256],
        data: &Bytes,
        reading: Reading,
    ) -> Event {
        let fit = |contract: &Contract, reading| {
            let mut interfaces = contract.interfaces();
            let (event, args) = interfaces.find_map(|abi| abi.parse_log(topics, data, reading))?;
            Some((event.name().to_owned(), args))
        };
        let own = self
            .subject
            .iter()
            .find_map(|subject| fit(subject, reading));
        let guessed = own.is_none();
        let found = own.or_else(|| self.standards().find_map(|one| fit(one, Reading::Strict)));
        let (name, args) = found.unzip();
        Event {
            address,
            topics: topics.to_vec(),
            data: data.clone(),
            name,
            args: args.unwrap_or_default(),
            guessed,
        }
    }
}

impl Serialize for Event {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("address", &self.address.to_string())?;
        map.serialize_entry("event", &self.name.as_ref().filter(|_| !self.guessed))?;
        if self.guessed {
            map.serialize_entry("topics", &self.topics)?;
            map.serialize_entry("data", &self.data)?;
        } else {
            map.serialize_entry("args", &self.args.to_json())?;
        }
        map.end()
    }
}
