//! `abide send`.

use abide_chain::Request;
use abide_primitives::U256;
use abide_primitives::units::{self, Amount, Unit};
use clap::Args;

use crate::sheet::EachOptions;
use crate::{Context, Error, Proposal, Result, SendOptions, Verb};

/// Send ether
#[derive(Args)]
pub(super) struct Payment {
    /// The recipient
    to: String,
    /// Ether with a decimal point, as in 1.0, or any amount with a unit, as in 20gwei
    amount: String,
    /// Calldata to send along, or @FILE
    #[arg(long, value_name = "HEX")]
    data: Option<String>,
    #[command(flatten)]
    options: SendOptions,
    #[command(flatten)]
    each: EachOptions,
}

impl Verb for Payment {
    fn run(self, context: &Context) -> Result<()> {
        if context.value()?.is_some()
            || context
                .at()?
                .is_some_and(|at| context.address(&self.to).ok() != Some(at))
        {
            return Err(Error::usage(
                "send takes its recipient and amount as arguments, not as --at or --value",
            ));
        }
        if let Some(each) = self.each.sheet() {
            let rows = each.payments(
                context,
                [&self.to, &self.amount],
                self.data.as_deref(),
                ether,
            )?;
            return rows.submit(context, &self.options);
        }
        let wei = ether(&self.amount).map_err(|error| error.within("AMOUNT"))?;
        let mut request = Request::payment(
            context
                .address(&self.to)
                .map_err(|error| error.within("TO"))?,
            wei,
        );
        if let Some(data) = &self.data {
            request.data = context
                .read_hex(data)
                .map_err(|error| error.within("--data"))?
                .into();
        }
        Proposal::new(request)
            .submit(context, &self.options)
            .map(drop)
    }
}

/// Other tools read a bare `1` as wei or as ether, so here it is neither.
fn ether(text: &str) -> Result<U256> {
    let ambiguous = || {
        Error::input(format!("`{text}` is ambiguous"))
            .with_hint("write ether with a point, as in 1.0, or give a unit, as in 1ether or 1wei")
    };
    if text == "max" {
        return Err(ambiguous());
    }
    let amount: Amount = text.parse()?;
    let number = amount.number();
    match amount.suffix() {
        Some(_) => Ok(units::parse_wei(text)?),
        None if text == "0" || number.has_point() && !number.has_exponent() => {
            Ok(units::parse(text, Unit::ETHER)?)
        }
        None => Err(ambiguous()),
    }
}
