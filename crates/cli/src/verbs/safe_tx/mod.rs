//! `abide safe-tx`.

mod batch;
mod execute;
mod list;
mod sign;
mod source;

use clap::{Args, Subcommand};

use self::source::Source;
use crate::safe::{Review, check_batch};
use crate::{Context, Error, Result, SendOptions, Verb};

/// Review, sign, batch and execute a Safe's transactions
#[derive(Args)]
pub(super) struct SafeTx {
    #[command(subcommand)]
    action: Action,
}

#[derive(Subcommand)]
enum Action {
    /// Explain a transaction, with its hashes and signers. It works offline too
    Show(Source),
    /// Show a transaction, and add the account's signature to its file
    Sign(sign::Sign),
    /// Send a transaction that has its signatures
    Execute {
        #[command(flatten)]
        source: Source,
        #[command(flatten)]
        options: SendOptions,
    },
    /// Join transactions and Transaction Builder files into one
    Batch(batch::Batch),
    /// List the transactions that wait at the Transaction Service
    List {
        /// The Safe
        #[arg(long, value_name = "SAFE")]
        safe: String,
    },
}

impl Verb for SafeTx {
    fn run(self, context: &Context) -> Result<()> {
        if context.value()?.is_some() {
            return Err(Error::input("--value cannot change a Safe's transaction"));
        }
        match self.action {
            Action::Show(source) => show(context, &source),
            Action::Sign(sign) => sign.run(context),
            Action::Execute { source, options } => execute::run(context, &source, &options),
            Action::Batch(batch) => batch.run(context),
            Action::List { safe } => list::run(context, &safe),
        }
    }
}

fn show(context: &Context, source: &Source) -> Result<()> {
    refuse_nonce(context)?;
    let opened = source.open(context)?;
    source.check_safe(context, &opened)?;
    let review = Review::new(context, opened.file, opened.safe, None, None)?;
    review.print(context, review.render(context, true)?)?;
    // What can be read of a malformed batch is shown first.
    check_batch(&review.transaction().call)
        .map_err(|error| error.within(source.name()).without_json())
}

/// The nonce of a transaction that is given whole is part of its hash.
fn refuse_nonce(context: &Context) -> Result<()> {
    match context.nonce()? {
        Some(_) => Err(Error::input(
            "--nonce cannot change a Safe's transaction that is given whole",
        )
        .with_hint("`safe-tx batch FILE --nonce N` proposes its calls anew")),
        None => Ok(()),
    }
}
