//! The `abide` command.

mod heap;

fn main() -> std::process::ExitCode {
    abide::solidity::set_worker_hook(heap::reserve);
    abide::cli::Cli::abide().run()
}
