//! A NatSpec notice with its blanks filled in.

use abide_abi::{Param, Type, Value, Values};
use abide_primitives::units::{self, Unit};
use abide_primitives::{Address, U256};

use super::Token;

/// What the backticked names of a notice stand for.
pub(crate) struct Blanks<'a> {
    pub(crate) args: &'a Values,
    pub(crate) sender: Option<Address>,
    pub(crate) value: Option<U256>,
    /// The token that an integer argument is certainly an amount of.
    pub(crate) token: Option<&'a Token>,
}

impl<'a> Blanks<'a> {
    pub(crate) fn new(args: &'a Values) -> Self {
        Self {
            args,
            sender: None,
            value: None,
            token: None,
        }
    }

    /// Replaces each backticked parameter, member path, `msg.sender` and `msg.value`. Values are
    /// never searched for blanks of their own.
    pub(crate) fn fill(&self, notice: &str) -> String {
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
            "msg.sender" => return self.sender.map(short),
            "msg.value" => {
                return self
                    .value
                    .map(|wei| format!("{} ether", units::format(wei, Unit::ETHER)));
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
        match (value, self.token) {
            (Value::Address(address), _) => short(*address),
            // Quoted, so that an argument cannot pass for the author's words.
            (Value::String(text), _) => serde_json::Value::from(text.as_str()).to_string(),
            (Value::Uint(amount), Some(token)) => format!("{amount} ({})", token.show(*amount)),
            _ => param.to_text(value),
        }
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

/// An address by its ends: `0x7099…79C8`.
pub(crate) fn short(address: Address) -> String {
    let whole = address.to_string();
    let (head, tail) = (whole.get(..6), whole.get(38..));
    format!("{}…{}", head.unwrap_or_default(), tail.unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use abide_abi::Params;

    use super::*;

    const YOU: &str = "0x70997970C51812dc3A010C7d01b50e0d17dc79C8";

    fn fill(notice: &str) -> String {
        let params: Params = "(string memo, (address buyer, uint8[] cups) order)"
            .parse()
            .unwrap();
        let order = format!("({YOU}, [1, 2])");
        let args = params
            .parse_values(&["`order.buyer`", &order], &())
            .unwrap();
        let blanks = Blanks {
            sender: Some(Address::ZERO),
            value: Some(U256::from(10u64.pow(17))),
            ..Blanks::new(&args)
        };
        blanks.fill(notice)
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
            Blanks::new(&args).fill("`states[0]`, `states[0][0]`"),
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
