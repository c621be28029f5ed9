//! A contract's functions, and a command of the team's own beside them:
//! `cargo run --example airdrop_cli -- airdrop 5 dev1 dev2`.

use std::process::ExitCode;

use abide::abi::Values;
use abide::artifact::Artifact;
use abide::cli::{
    Cli, Completions, Context, Functions, Proposal, Result, SendOptions, Target, Verb, clap,
};

/// Send each recipient the same amount
#[derive(clap::Args)]
struct Airdrop {
    /// How much, in base units or as in 2.5ether
    amount: String,
    /// Who receives it
    #[arg(required = true, value_name = "ADDRESS")]
    recipients: Vec<String>,
    #[command(flatten)]
    options: SendOptions,
}

impl Verb for Airdrop {
    fn run(self, context: &Context) -> Result<()> {
        let token = Target::from(token()?);
        let transfer = token.artifact().interface().function("transfer")?;
        let inputs = transfer.inputs();
        // Every argument is read before the first payment, so that a slip sends nothing.
        let amount = inputs[1].parse_value(&self.amount, &context.resolver(false))?;
        let recipients = self.recipients.iter().map(|name| context.address(name));
        for recipient in recipients.collect::<Result<Vec<_>>>()? {
            let args = Values::new(inputs.clone(), vec![recipient.into(), amount.clone()]);
            Proposal::call(context, &token, transfer, args)?.submit(context, &self.options)?;
        }
        Ok(())
    }
}

fn token() -> Result<Artifact> {
    Ok(Artifact::from_bytes(
        include_bytes!("Token.json"),
        "Token.json",
        None,
    )?)
}

fn main() -> Result<ExitCode> {
    let functions = Functions::new(token()?).param("transfer", "to", "A member of the team.");
    let cli = Cli::new("token")
        .version("1.0.0")
        .default_plugin(functions)
        .verb::<Airdrop>("airdrop")
        .verb::<Completions>("completions");
    Ok(cli.run())
}
