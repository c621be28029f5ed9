//! A log, decoded.

use std::rc::Rc;

use abide_abi::{Reading, Values};
use abide_primitives::{Address, B256, Bytes};
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};

use crate::Registry;
use crate::contract::Contract;
use crate::json::Shown;

/// A log, with the event that fits it.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// The contract that emitted it.
    pub address: Address,
    /// The log's topics.
    pub topics: Vec<B256>,
    /// The log's data.
    pub data: Bytes,
    /// The event's name, if one fits.
    pub name: Option<String>,
    /// The event's arguments.
    pub args: Values,
    /// Whether only its topic speaks for the name: no contract that has it is known at the address.
    pub guessed: bool,
    /// Whether the registry's subject decoded it. JSON then leaves out the topics and data.
    is_subjects: bool,
}

impl Registry<'_> {
    /// Decodes a log. A guess by any contract but the subject must fit exactly, whatever the
    /// `reading`.
    pub fn event(
        &self,
        address: Address,
        topics: &[B256],
        data: &Bytes,
        reading: Reading,
    ) -> Event {
        let fit = |contract: Rc<Contract>, guessed: bool| {
            let is_subjects = self
                .subject()
                .is_some_and(|subject| Rc::ptr_eq(subject, &contract));
            let is_stranger = guessed && !is_subjects;
            let reading = if is_stranger {
                Reading::Strict
            } else {
                reading
            };
            let (event, args) = (contract.interfaces())
                .filter_map(|abi| abi.parse_log(topics, data, reading))
                // An anonymous event has no topic to guess by.
                .find(|(event, _)| !(is_stranger && event.is_anonymous()))?;
            Some((Some(event.name().to_owned()), args, guessed, is_subjects))
        };
        let known = self
            .at(Some(address))
            .find_map(|contract| fit(contract, false));
        let found = known.or_else(|| self.guesses().find_map(|contract| fit(contract, true)));
        let (name, args, guessed, is_subjects) = found.unwrap_or_default();
        Event {
            address,
            topics: topics.to_vec(),
            data: data.clone(),
            name,
            args,
            guessed,
            is_subjects,
        }
    }
}

impl Serialize for Event {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("address", &Shown(self.address))?;
        map.serialize_entry("event", &self.name)?;
        if self.name.is_some() {
            map.serialize_entry("args", &self.args.to_json())?;
        }
        if self.guessed {
            map.serialize_entry("guessed", &true)?;
        }
        if !self.is_subjects {
            map.serialize_entry("topics", &self.topics)?;
            map.serialize_entry("data", &self.data)?;
        }
        map.end()
    }
}
