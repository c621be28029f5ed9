//! The `abide` command.

fn main() -> std::process::ExitCode {
    abide::cli::Cli::abide().run()
}
