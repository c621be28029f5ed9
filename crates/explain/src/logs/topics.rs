//! A log's topics, as nodes, explorers and data sets write them.

use std::fmt;

use abide_primitives::B256;
use serde::Deserialize;
use serde::de::{Deserializer, Error, SeqAccess, Visitor};

/// Up to four topics, kept off the heap.
#[derive(Clone, Copy, Default)]
pub(super) struct Topics {
    pub(super) words: [B256; 4],
    pub(super) count: usize,
    /// Blockscout and data sets fill the list up with nulls.
    has_ended: bool,
}

impl Topics {
    pub(super) fn collect(
        topics: impl IntoIterator<Item = Option<B256>>,
    ) -> Result<Self, &'static str> {
        topics.into_iter().try_fold(Self::default(), Self::push)
    }

    fn push(mut self, topic: Option<B256>) -> Result<Self, &'static str> {
        match topic {
            None => self.has_ended = true,
            Some(_) if self.has_ended => return Err("a topic follows a null"),
            Some(topic) => {
                *self
                    .words
                    .get_mut(self.count)
                    .ok_or("a log has at most 4 topics")? = topic;
                self.count += 1;
            }
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for Topics {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self::default())
    }
}

impl<'de> Visitor<'de> for Topics {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an array of topics, or topics joined by commas")
    }

    fn visit_seq<A: SeqAccess<'de>>(mut self, mut topics: A) -> Result<Self, A::Error> {
        while let Some(topic) = topics.next_element()? {
            self = self.push(topic).map_err(A::Error::custom)?;
        }
        Ok(self)
    }

    fn visit_str<E: Error>(self, joined: &str) -> Result<Self, E> {
        let topics = joined
            .split(',')
            .map(Topic::parse)
            .collect::<Result<Vec<_>, E>>()?;
        Self::collect(topics.into_iter().map(|topic| topic.0)).map_err(E::custom)
    }
}

/// One topic, or an empty cell.
#[derive(Clone, Copy)]
pub(super) struct Topic(pub(super) Option<B256>);

impl Topic {
    fn parse<E: Error>(text: &str) -> Result<Self, E> {
        match text.trim() {
            "" | "0x" => Ok(Self(None)),
            word => word
                .parse()
                .map(|word| Self(Some(word)))
                .map_err(|_| E::custom("a topic is 32 bytes of hex")),
        }
    }
}

impl<'de> Deserialize<'de> for Topic {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::parse(&String::deserialize(deserializer)?)
    }
}
