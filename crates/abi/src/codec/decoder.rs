//! Bytes to whatever a [`Sink`] makes of them.

use std::fmt::Display;

use super::{DecodeError, Fields, Kind, Plan, Reading, Shape, Sink, Warning, Word};
use crate::path::Path;

/// Past this many, warnings say nothing new.
const MAX_WARNINGS: usize = 16;

type Result<T = ()> = std::result::Result<T, DecodeError>;

pub(crate) struct Decoder<'a> {
    data: &'a [u8],
    reading: Reading,
    /// The bytes that may still be read. Offsets can all point at one place, so without this a
    /// few kilobytes could decode to gigabytes.
    budget: usize,
    /// The end of the furthest thing read.
    reach: usize,
    warnings: Vec<Warning>,
}

impl<'a> Decoder<'a> {
    #[inline]
    pub(crate) fn new(data: &'a [u8], reading: Reading) -> Self {
        Self {
            data,
            reading,
            budget: data.len().saturating_mul(64).saturating_add(4096),
            reach: 0,
            warnings: Vec::new(),
        }
    }

    /// Ends the reading, and gives its warnings.
    #[inline]
    pub(crate) fn finish(mut self) -> Result<Vec<Warning>> {
        if self.reach < self.data.len() {
            let extra = self.data.len() - self.reach;
            self.flaw(format_args!(
                "{extra} bytes are left over after the last value"
            ))?;
        }
        Ok(self.warnings)
    }

    /// Reads the members of a tuple that starts at `start`.
    #[inline(always)]
    pub(crate) fn members<S: Sink>(
        &mut self,
        fields: &Fields,
        start: usize,
        sink: &mut S,
    ) -> Result {
        let mut head = start;
        for (index, member) in fields.members.iter().enumerate() {
            sink.separate(index, &member.key);
            let place = |path: &mut Path| path.in_member(&member.name, index);
            self.placed(place, |decoder| {
                decoder.value(&member.plan, start, head, sink)
            })?;
            head += member.plan.head;
        }
        Ok(())
    }

    /// Runs `read`, and tells its error and its warnings their `place`.
    #[inline(always)]
    pub(crate) fn placed(
        &mut self,
        place: impl Fn(&mut Path),
        read: impl FnOnce(&mut Self) -> Result,
    ) -> Result {
        let known = self.warnings.len();
        if let Err(error) = read(self) {
            return Err(error.within(place));
        }
        if self.warnings.len() > known {
            self.place_warnings(known, &place);
        }
        Ok(())
    }

    #[cold]
    fn place_warnings(&mut self, known: usize, place: &dyn Fn(&mut Path)) {
        let new = self.warnings.split_off(known);
        self.warnings
            .extend(new.into_iter().map(|warning| warning.within(place)));
    }

    /// Reads the value whose head is at `head`, in a list whose offsets count from `start`.
    #[inline(always)]
    pub(crate) fn value<S: Sink>(
        &mut self,
        plan: &Plan,
        start: usize,
        head: usize,
        sink: &mut S,
    ) -> Result {
        if let Kind::Word(word) = plan.kind {
            let bytes = self.word(head)?;
            return self.scalar(word, bytes, sink);
        }
        let at = match plan.dynamic {
            true => start.saturating_add(self.count(head, "offset")?),
            false => head,
        };
        self.compound(plan, at, sink)
    }

    #[inline(always)]
    pub(crate) fn scalar<S: Sink>(&mut self, word: Word, bytes: &[u8; 32], sink: &mut S) -> Result {
        if word.is_clean(bytes) {
            sink.word(word, bytes);
            return Ok(());
        }
        self.dirty(word, bytes, sink)
    }

    #[cold]
    fn dirty<S: Sink>(&mut self, word: Word, bytes: &[u8; 32], sink: &mut S) -> Result {
        let (found, ty) = (abide_primitives::hex::encode(bytes), word.ty());
        self.flaw(format_args!("{found} has dirty bytes outside its {ty}"))?;
        sink.word(word, &word.cleaned(bytes));
        Ok(())
    }

    fn compound<S: Sink>(&mut self, plan: &Plan, at: usize, sink: &mut S) -> Result {
        match &plan.kind {
            Kind::Bytes => sink.bytes(self.counted(at)?),
            Kind::String => {
                let bytes = self.counted(at)?;
                match str::from_utf8(bytes) {
                    Ok(text) => sink.string(text),
                    Err(error) => {
                        let at = error.valid_up_to();
                        self.flaw(format_args!("the string is not valid UTF-8 at byte {at}"))?;
                        sink.bytes(bytes);
                    }
                }
            }
            Kind::Array(element) => {
                let length = self.count(at, "length")?;
                return self.items(element, length, at + 32, sink);
            }
            Kind::FixedArray(element, length) => return self.items(element, *length, at, sink),
            Kind::Tuple(fields) => {
                if fields.head == 0 {
                    self.spend(32)?;
                }
                let shape = Shape::Tuple {
                    is_object: fields.is_object,
                };
                return sink.list(shape, fields.members.len(), |sink| {
                    self.members(fields, at, sink)
                });
            }
            Kind::Word(_) => return self.value(plan, at, at, sink),
            Kind::Unusable(reason) => return Err(DecodeError::new(reason)),
        }
        Ok(())
    }

    #[inline(always)]
    fn items<S: Sink>(
        &mut self,
        element: &Plan,
        length: usize,
        start: usize,
        sink: &mut S,
    ) -> Result {
        // Checked before any memory is reserved for them.
        let room = self.data.len().saturating_sub(start);
        if length.saturating_mul(element.head) > room {
            return Err(too_many(length, room));
        }
        if element.head == 0 || length == 0 {
            self.spend(length.max(1).saturating_mul(32))?;
        }
        sink.list(Shape::Array, length, |sink| {
            for index in 0..length {
                sink.separate(index, "");
                let head = start + index * element.head;
                self.placed(
                    |path| path.in_item(index),
                    |d| d.value(element, start, head, sink),
                )?;
            }
            Ok(())
        })
    }

    /// The bytes that follow a length.
    #[inline(always)]
    fn counted(&mut self, at: usize) -> Result<&'a [u8]> {
        let length = self.count(at, "length")?;
        let rest = self.data.get(at + 32..).unwrap_or_default();
        let Some((bytes, after)) = rest.split_at_checked(length) else {
            return Err(truncated(length, at + 32, self.data.len()));
        };
        self.spend(length)?;
        let padding = length.wrapping_neg() % 32;
        self.reach = self.reach.max(at + 32 + length + padding);
        match after.get(..padding) {
            Some(padding) if padding.iter().fold(0, |all, byte| all | byte) == 0 => {}
            Some(_) => self.flaw("the padding after its last byte is not zero")?,
            None => self.flaw("its last word has no padding")?,
        }
        Ok(bytes)
    }

    /// An offset or a length.
    #[inline(always)]
    fn count(&mut self, at: usize, what: &str) -> Result<usize> {
        let word = self.word(at)?;
        match word.split_last_chunk::<4>() {
            Some((high, low)) if high == [0; 28] => Ok(u32::from_be_bytes(*low) as usize),
            _ => Err(out_of_range(what, word, self.data.len())),
        }
    }

    #[inline(always)]
    fn word(&mut self, at: usize) -> Result<&'a [u8; 32]> {
        let Some(word) = self.data.get(at..).and_then(<[u8]>::first_chunk) else {
            return Err(truncated(32, at, self.data.len()));
        };
        self.spend(32)?;
        self.reach = self.reach.max(at + 32);
        Ok(word)
    }

    #[inline(always)]
    fn spend(&mut self, bytes: usize) -> Result {
        let Some(left) = self.budget.checked_sub(bytes) else {
            return Err(DecodeError::new(
                "the data expands past the limit of 64 times its size plus 4 KiB",
            ));
        };
        self.budget = left;
        Ok(())
    }

    /// An error if the reading is strict, and otherwise a warning.
    #[cold]
    pub(crate) fn flaw(&mut self, message: impl Display) -> Result {
        if self.reading == Reading::Strict {
            return Err(DecodeError::new(message));
        }
        if self.warnings.len() < MAX_WARNINGS {
            self.warnings.push(Warning::new(message));
        }
        Ok(())
    }
}

#[cold]
fn truncated(wanted: usize, at: usize, size: usize) -> DecodeError {
    DecodeError::new(format!(
        "expected {wanted} bytes at byte {at}, but the data has {size} in all"
    ))
}

#[cold]
fn too_many(length: usize, room: usize) -> DecodeError {
    DecodeError::new(format!(
        "{length} items cannot fit in the {room} bytes that are left"
    ))
}

#[cold]
fn out_of_range(what: &str, word: &[u8; 32], size: usize) -> DecodeError {
    let number = abide_primitives::U256::from_be_bytes(*word);
    DecodeError::new(format!(
        "the {what} {number} reaches past the data's {size} bytes"
    ))
}
