//! A NatSpec notice with its values filled in.

use std::fmt;

use abide_primitives::units::{self, Unit};
use abide_primitives::{Address, U256};

use crate::{Param, Type, Value, Values};

type Remark<'a> = dyn Fn(&Value) -> Option<String> + 'a;

/// What the backticked names of a NatSpec notice stand for.
///
/// ```
/// use abide_abi::{NoticeValues, Params};
///
/// let params: Params = "(string memo, uint8 cups)".parse()?;
/// let args = params.parse_values(&["hot", "2"], &())?;
/// assert_eq!(NoticeValues::new(&args).fill("Order `cups`, `memo`."), "Order 2, \"hot\".");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct NoticeValues<'a> {
    args: &'a Values,
    sender: Option<Address>,
    value: Option<(U256, &'a str)>,
    remark: Option<&'a Remark<'a>>,
}

impl<'a> NoticeValues<'a> {
    /// Takes the arguments of a function or an error.
    pub fn new(args: &'a Values) -> Self {
        Self {
            args,
            sender: None,
            value: None,
            remark: None,
        }
    }

    /// Sets `msg.sender`.
    #[must_use]
    pub fn with_sender(mut self, sender: Address) -> Self {
        self.sender = Some(sender);
        self
    }

    /// Sets `msg.value`, which is written in whole coins, followed by `coin`.
    #[must_use]
    pub fn with_value(mut self, wei: U256, coin: &'a str) -> Self {
        self.value = Some((wei, coin));
        self
    }

    /// Adds what `remark` returns for a value after it, in parentheses: an address's name, or an
    /// amount in whole tokens.
    #[must_use]
    pub fn with_remarks(mut self, remark: &'a dyn Fn(&Value) -> Option<String>) -> Self {
        self.remark = Some(remark);
        self
    }

    /// Replaces each backticked parameter, member path, `msg.sender` and `msg.value`. Values are
    /// never searched for backticks of their own.
    pub fn fill(&self, notice: &str) -> String {
        let notice = notice
            .split_ascii_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let mut filled = String::new();
        let mut rest = notice.as_str();
        while let Some((before, after)) = rest.split_once('`')
            && let Some((name, after)) = after.split_once('`')
        {
            filled.push_str(before);
            filled.push_str(
                &self
                    .text_of(name.trim())
                    .unwrap_or_else(|| format!("`{name}`")),
            );
            rest = after;
        }
        filled + rest
    }

    fn text_of(&self, path: &str) -> Option<String> {
        match path {
            "msg.sender" => {
                let sender = Value::Address(self.sender?);
                return Some(self.show(&Type::Address.into(), &sender));
            }
            "msg.value" => {
                let (wei, coin) = self.value?;
                return Some(format!("{} {coin}", units::format(wei, Unit::ETHER)));
            }
            _ => {}
        }
        // `orders[0].buyer` is the steps `orders`, `0]` and `buyer`.
        let mut steps = path.split(['.', '[']).peekable();
        let (mut param, mut value) = member(self.args.params(), self.args, steps.next()?)?;
        let mut ty = param.ty();
        while let Some(step) = steps.next() {
            match (ty, value) {
                (Type::Tuple(members), Value::Tuple(values)) => {
                    (param, value) = member(members, values, step)?;
                    ty = param.ty();
                }
                (_, Value::Array(items)) if step == "length" && steps.peek().is_none() => {
                    return Some(items.len().to_string());
                }
                (Type::Array(element) | Type::FixedArray(element, _), Value::Array(items)) => {
                    let index: usize = step.strip_suffix(']')?.parse().ok()?;
                    (ty, value) = (element, items.get(index)?);
                }
                _ => return None,
            }
        }
        // An item of an array has no parameter of its own, and shares the array's enum.
        let mut shown = Param::from(ty.clone());
        if let Some(members) = param.enum_members() {
            shown = shown.with_enum_members(members);
        }
        Some(self.show(&shown, value))
    }

    fn show(&self, param: &Param, value: &Value) -> String {
        let text = match value {
            Value::Address(address) => format!("{address:#}"),
            // Quoted, so that an argument cannot pass for the author's words.
            Value::String(text) => serde_json::Value::from(text.as_str()).to_string(),
            _ => param.to_text(value),
        };
        match self.remark.and_then(|remark| remark(value)) {
            // Its 78 digits say less than any remark.
            Some(remark) if *value == Value::Uint(U256::MAX) => remark,
            Some(remark) => format!("{text} ({remark})"),
            None => text,
        }
    }
}

impl fmt::Debug for NoticeValues<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("NoticeValues")
            .field("args", self.args)
            .finish_non_exhaustive()
    }
}

fn member<'a>(
    params: &'a [Param],
    values: &'a [Value],
    name: &str,
) -> Option<(&'a Param, &'a Value)> {
    let mut members = params.iter().zip(values);
    members.find(|(param, _)| !name.is_empty() && param.name() == name)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Params;

    const YOU: &str = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";

    fn fill(notice: &str) -> String {
        let params: Params = "(string memo, (address buyer, uint8[] cups) order)"
            .parse()
            .unwrap();
        let order = format!("({YOU}, [1, 2])");
        let args = params
            .parse_values(&["`order.buyer`", &order], &())
            .unwrap();
        NoticeValues::new(&args)
            .with_sender(Address::ZERO)
            .with_value(U256::from(10u64.pow(17)), "ether")
            .fill(notice)
    }

    #[test]
    fn parameters_members_and_the_message_are_filled_in() {
        assert_eq!(
            fill("`msg.sender` pays `msg.value`\n for `order.cups.length` to `order.buyer`."),
            "0x0000…0000 pays 0.1 ether for 2 to 0x7099…79C8."
        );
    }

    #[test]
    fn an_item_is_filled_in_if_it_is_there() {
        assert_eq!(
            fill("`order.cups[1]`, `order.cups[2]`"),
            "2, `order.cups[2]`"
        );
    }

    #[test]
    fn an_item_of_an_enum_array_is_named() {
        let states: Param = "uint8[][] states".parse().unwrap();
        let params = Params::from(vec![
            states.with_enum_members(["Open", "Shut"].map(String::from)),
        ]);
        let args = params.parse_values(&["[[Shut, Open]]"], &()).unwrap();
        assert_eq!(
            NoticeValues::new(&args).fill("`states[0]`, `states[0][0]`"),
            "[Shut, Open], Shut"
        );
    }

    #[test]
    fn other_backticked_text_stays() {
        let notice = "`order.gone`, `memo.x`, ``, `a * 2` and a lone ` stay";
        assert_eq!(fill(notice), notice);
    }

    #[test]
    fn an_argument_is_never_taken_for_a_blank() {
        assert_eq!(fill("Say `memo`"), "Say \"`order.buyer`\"");
    }
}
