//! A team's own command line for one contract: `cargo run --example token_cli -- transfer dev1 25`.

use abide::artifact::Artifact;
use abide::cli::{Cli, Functions};

fn main() -> Result<std::process::ExitCode, Box<dyn std::error::Error>> {
    let token = Artifact::from_bytes(include_bytes!("Token.json"), "Token.json", None)?;
    let functions = Functions::new(token).documented_only().hide("burn");
    Ok(Cli::new("token").default_plugin(functions).run())
}
