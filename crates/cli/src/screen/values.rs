//! Addresses and values within a screen: named, shortened where that is safe, and folded.

use abide_abi::{Param, Type, Value, Values};
use abide_primitives::{Address, U256, hex};

use super::Screen;

/// How much of a value is shown before the rest is folded.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    items: usize,
    bytes: usize,
    chars: usize,
    /// Whether addresses are written whole.
    pub(super) is_exact: bool,
}

impl Detail {
    /// For what is signed.
    pub(super) const CALL: Self = Self {
        items: 10,
        bytes: 256,
        chars: 400,
        is_exact: true,
    };
    /// For a call inside that.
    pub(super) const INNER: Self = Self {
        is_exact: false,
        ..Self::CALL
    };
    /// For a call whose bytes are shown below it, as calls.
    pub(super) const WRAPPER: Self = Self {
        items: 4,
        bytes: 4,
        ..Self::INNER
    };
    /// For what follows from it.
    pub(super) const EFFECT: Self = Self {
        items: 4,
        bytes: 32,
        chars: 80,
        is_exact: false,
    };
    /// For a receipt, which is read apart from any preview.
    pub(super) const RECORD: Self = Self {
        is_exact: true,
        ..Self::EFFECT
    };
}

impl Screen<'_, '_> {
    /// Writes an address whole, with its name.
    pub(crate) fn whole(&self, address: Address) -> String {
        let mut whole = self.whole.borrow_mut();
        let known = whole.entry(format!("{address:#}")).or_insert(Some(address));
        *known = known.filter(|known| *known == address);
        self.registry.label(address)
    }

    /// Writes an address by its name, or by its ends if the screen has it whole. Any other is
    /// written whole, since one with the same ends is easy to make.
    pub(crate) fn brief(&self, address: Address) -> String {
        match self.registry.name(address) {
            Some(name) => {
                let mut named = self.named.borrow_mut();
                if !named.contains(&address) {
                    named.push(address);
                }
                name.to_owned()
            }
            None if address.is_zero() => "zero".to_owned(),
            None if self.was_shown_whole(address) => format!("{address:#}"),
            None => address.to_string(),
        }
    }

    pub(super) fn was_shown_whole(&self, address: Address) -> bool {
        self.whole.borrow().get(&format!("{address:#}")) == Some(&Some(address))
    }

    /// Splits `all` into what is shown and the count of what is folded. One more is never folded,
    /// since saying so takes as much room.
    pub(super) fn fold<'t, T>(&self, all: &'t [T], most: usize) -> (&'t [T], usize) {
        match all.split_at_checked(most) {
            Some((shown, rest)) if rest.len() > 1 && !self.is_full => {
                self.has_folded.set(true);
                (shown, rest.len())
            }
            _ => (all, 0),
        }
    }

    /// Writes undecoded data.
    pub(super) fn data(&self, data: &[u8]) -> String {
        self.bytes(data, 1024)
    }

    /// Writes values with nothing folded or shortened, as a line that stands alone.
    pub(crate) fn whole_values(&self, values: &Values) -> String {
        let all = Detail {
            items: usize::MAX,
            bytes: usize::MAX,
            chars: usize::MAX,
            is_exact: true,
        };
        let text = self.values(values, all);
        // There may be millions of such lines.
        self.whole.take();
        text
    }

    pub(super) fn brief_values(&self, values: &Values) -> String {
        self.values(values, Detail::EFFECT)
    }

    /// `to: 0x…, amount: 5`.
    pub(super) fn values(&self, values: &Values, detail: Detail) -> String {
        self.members(values.params(), values, detail)
    }

    /// `param` describes the value, or the array that it is an item of.
    pub(super) fn value(&self, param: &Param, value: &Value, detail: Detail) -> String {
        match value {
            // These are written as the command line takes them.
            Value::Uint(number) if is_max(innermost(param.ty()), *number) => "max".to_owned(),
            Value::FixedBytes(word, 32) if word.is_zero() => "zero".to_owned(),
            Value::Address(address) if detail.is_exact => self.whole(*address),
            Value::Address(address) => self.brief(*address),
            Value::Bytes(bytes) => self.bytes(bytes, detail.bytes),
            Value::String(text) => {
                let chars: Vec<char> = text.chars().collect();
                match self.fold(&chars, detail.chars) {
                    (_, 0) => value.to_string(),
                    (shown, _) => format!(
                        "{}… ({} characters)",
                        Value::from(String::from_iter(shown)),
                        chars.len()
                    ),
                }
            }
            Value::Array(items) => {
                let (shown, folded) = self.fold(items, detail.items);
                let shown = shown.iter().map(|item| self.value(param, item, detail));
                let more = (folded > 0).then(|| format!("… {folded} more"));
                format!("[{}]", shown.chain(more).collect::<Vec<_>>().join(", "))
            }
            Value::Tuple(values) => match innermost(param.ty()) {
                Type::Tuple(members) if members.iter().all(|member| !member.name().is_empty()) => {
                    format!("{{{}}}", self.members(members, values, detail))
                }
                Type::Tuple(members) => format!("({})", self.members(members, values, detail)),
                _ => value.to_string(),
            },
            _ => param.to_text(value),
        }
    }

    fn members(&self, params: &[Param], values: &[Value], detail: Detail) -> String {
        let member =
            |(param, value): (&Param, _)| match (param.name(), self.value(param, value, detail)) {
                ("", value) => value,
                (name, value) => format!("{name}: {value}"),
            };
        params
            .iter()
            .zip(values)
            .map(member)
            .collect::<Vec<_>>()
            .join(", ")
    }

    fn bytes(&self, bytes: &[u8], most: usize) -> String {
        if self.is_full || bytes.len() <= most.max(8) {
            return hex::encode(bytes);
        }
        // Of what is folded anyway, the selector tells the most.
        let start = bytes
            .get(..if most > 32 { most } else { 4 })
            .unwrap_or(bytes);
        self.has_folded
            .set(self.has_folded.get() || most != Detail::WRAPPER.bytes);
        format!("{}… ({} bytes)", hex::encode(start), bytes.len())
    }
}

fn innermost(mut ty: &Type) -> &Type {
    while let Type::Array(element) | Type::FixedArray(element, _) = ty {
        ty = element;
    }
    ty
}

/// Whether it is the largest of a type so wide that its digits would say less.
fn is_max(ty: &Type, number: U256) -> bool {
    matches!(*ty, Type::Uint(bits @ 96..) if number.count_ones() == usize::from(bits))
}
