//! A server that a race talks to.

use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};

use anyhow::{Context, Result};

/// A process that listens on loopback, and is ended on drop.
pub(super) struct Server {
    process: Child,
    pub(super) url: String,
}

impl Server {
    /// Starts a command that prints `Listening on HOST:PORT`, and waits for that line.
    pub(super) fn start(command: &mut Command) -> Result<Self> {
        let process = command.stdout(Stdio::piped()).spawn()?;
        let url = String::new();
        let mut server = Self { process, url };
        let output = server.process.stdout.take().context("it has no output")?;
        let mut log = BufReader::new(output).lines().map_while(Result::ok);
        let host = log.find_map(|line| line.strip_prefix("Listening on ").map(str::to_owned));
        // anvil logs every request, and would block on a full pipe.
        std::thread::spawn(move || log.count());
        let host =
            host.with_context(|| format!("{} did not start", command.get_program().display()))?;
        server.url = format!("http://{host}");
        Ok(server)
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        // Either fails only if the process has already gone.
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
