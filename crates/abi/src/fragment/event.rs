//! An event.

use abide_primitives::{B256, keccak256};

use super::signature::Signature;
use crate::codec::{Decoder, Json, Kind, Plan, Sink, checksums, encode_padded};
use crate::path::Path;
use crate::{DecodeError, EncodeError, Params, Reading, Value, Values, Warning};

/// An event of a contract.
///
/// A log keeps only the hash of an indexed string, array or struct, which is read as
/// [`Value::Hash`]. Encoding takes that hash or the value itself.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Event {
    signature: Signature,
    anonymous: bool,
}

impl Event {
    /// An event. An anonymous one has no topic of its own.
    pub fn new(name: impl Into<String>, inputs: impl Into<Params>, anonymous: bool) -> Self {
        let signature = Signature::new(name.into(), inputs.into());
        Self {
            signature,
            anonymous,
        }
    }

    /// The event's name.
    pub fn name(&self) -> &str {
        self.signature.name()
    }

    /// The event's parameters, indexed or not.
    pub fn inputs(&self) -> &Params {
        &self.signature.inputs
    }

    /// Whether its logs lack its topic.
    pub fn is_anonymous(&self) -> bool {
        self.anonymous
    }

    /// The event's canonical signature.
    pub fn signature(&self) -> &str {
        self.signature.text()
    }

    /// The hash of the signature, which is a log's first topic unless the event is anonymous.
    pub fn topic(&self) -> B256 {
        *self.signature.hash()
    }

    /// How many topics its logs have.
    pub fn topic_count(&self) -> usize {
        let indexed = self.inputs().iter().filter(|input| input.indexed());
        indexed.count() + usize::from(!self.anonymous)
    }

    /// The topics and data of a log.
    pub fn encode_log(&self, values: &[Value]) -> Result<(Vec<B256>, Vec<u8>), EncodeError> {
        let inputs = self.inputs();
        inputs.check_count(values)?;
        let mut topics = Vec::from_iter((!self.anonymous).then(|| self.topic()));
        let (mut params, mut data) = (Vec::new(), Vec::new());
        for (index, (input, value)) in inputs.iter().zip(values).enumerate() {
            if input.indexed() {
                topics.push(self.encode_topic(index, value)?);
            } else {
                params.push(input.clone());
                data.push(value.clone());
            }
        }
        Ok((topics, Params::from(params).encode(&data)?))
    }

    /// The topics of an `eth_getLogs` filter. `wanted` has, for the first so many parameters, the
    /// values of which any will do. An empty list, there and in the result, matches anything.
    pub fn encode_filter(&self, wanted: &[Vec<Value>]) -> Result<Vec<Vec<B256>>, EncodeError> {
        let inputs = self.inputs();
        if wanted.len() > inputs.len() {
            let (name, count) = (self.name(), inputs.len());
            return Err(EncodeError::new(format!(
                "{name} has only {count} parameters"
            )));
        }
        let mut topics = Vec::from_iter((!self.anonymous).then(|| vec![self.topic()]));
        for (index, (input, values)) in inputs.iter().zip(wanted).enumerate() {
            if input.indexed() {
                let choices = values.iter().map(|value| self.encode_topic(index, value));
                topics.push(choices.collect::<Result<_, _>>()?);
            } else if !values.is_empty() {
                let error = EncodeError::new(
                    "this parameter is not indexed, so a node cannot filter on it",
                );
                return Err(error.within(|path| path.in_member(input.name(), index)));
            }
        }
        while topics.pop_if(|choices| choices.is_empty()).is_some() {}
        Ok(topics)
    }

    /// The values of a log, in the order that they are declared.
    ///
    /// ```
    /// use abide_abi::{Event, Reading};
    /// use abide_primitives::{B256, keccak256};
    ///
    /// let event: Event = "event Paid(uint256 indexed order, uint256 sum)".parse()?;
    /// let topics = [keccak256("Paid(uint256,uint256)"), B256::with_last_byte(7)];
    /// let values = event.decode_log(&topics, B256::with_last_byte(25).as_slice(), Reading::Strict)?;
    /// assert_eq!(values.named("sum"), Some(&25u8.into()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails if the topics are not this event's, or the data does not hold its other parameters.
    pub fn decode_log(
        &self,
        topics: &[B256],
        data: &[u8],
        reading: Reading,
    ) -> Result<Values, DecodeError> {
        let mut values = Vec::with_capacity(self.inputs().len());
        let warnings = self.read(topics, data, reading, &mut values)?;
        Ok(Values::read(self.inputs().clone(), values, warnings))
    }

    /// Like [`decode_log`](Self::decode_log), but straight to JSON as [`Params::decode_json`] writes it.
    pub fn decode_log_json(
        &self,
        topics: &[B256],
        data: &[u8],
        reading: Reading,
        out: &mut Vec<u8>,
    ) -> Result<Vec<Warning>, DecodeError> {
        checksums::expect(topics);
        Json::write(out, self.inputs().plan(), |json| {
            self.read(topics, data, reading, json)
        })
    }

    /// The values in a log's data alone, for when its topics are lost: those that are not indexed.
    pub fn decode_data(&self, data: &[u8], reading: Reading) -> Result<Values, DecodeError> {
        let unindexed = self.inputs().iter().filter(|input| !input.indexed());
        unindexed.cloned().collect::<Params>().decode(data, reading)
    }

    fn read<S: Sink>(
        &self,
        topics: &[B256],
        data: &[u8],
        reading: Reading,
        sink: &mut S,
    ) -> Result<Vec<Warning>, DecodeError> {
        let (expected, found) = (self.topic_count(), topics.len());
        if found != expected {
            let name = self.name();
            return Err(DecodeError::new(format!(
                "{name} has {expected} topics, but the log has {found}"
            )));
        }
        let mut topics = topics.iter();
        if !self.anonymous && topics.next() != Some(self.signature.hash()) {
            return Err(DecodeError::new(format!(
                "the first topic is not that of {}",
                self.signature()
            )));
        }
        let (mut decoder, mut head) = (Decoder::new(data, reading), 0);
        let members = self
            .inputs()
            .plan()
            .members
            .iter()
            .zip(self.inputs().iter());
        for (index, (member, input)) in members.enumerate() {
            sink.separate(index, &member.key);
            let place = |path: &mut Path| path.in_member(&member.name, index);
            let topic = if input.indexed() { topics.next() } else { None };
            match (topic, &member.plan.kind) {
                (Some(topic), Kind::Word(word)) => {
                    decoder.placed(place, |decoder| decoder.scalar(*word, &topic.0, sink))?;
                }
                (Some(topic), _) => sink.hash(topic),
                (None, _) => {
                    decoder.placed(place, |decoder| decoder.value(&member.plan, 0, head, sink))?;
                    head += member.plan.head;
                }
            }
        }
        decoder.finish()
    }

    fn encode_topic(&self, index: usize, value: &Value) -> Result<B256, EncodeError> {
        let member = &self.inputs().plan().members[index];
        topic(&member.plan, value).map_err(|e| e.within(|path| path.in_member(&member.name, index)))
    }
}

fn topic(plan: &Plan, value: &Value) -> Result<B256, EncodeError> {
    match (&plan.kind, value) {
        (Kind::Word(word), _) => word.encode(value).map(B256::new),
        (_, Value::Hash(hash)) => Ok(*hash),
        (Kind::Bytes, Value::Bytes(bytes)) => Ok(keccak256(bytes)),
        (Kind::String, Value::String(text)) => Ok(keccak256(text)),
        _ => {
            let mut parts = Vec::new();
            encode_padded(plan, value, &mut parts)?;
            Ok(keccak256(parts))
        }
    }
}
