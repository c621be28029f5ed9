//! Timing whole processes.

use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result};

use crate::{execute, output};

/// The chore that runs one command and prints its peak memory. The system keeps one such figure
/// for all of a process's children, so each measurement needs a parent of its own.
pub(crate) const PEAK: &str = "peak";
const PHRASE: &str = "test test test test test test test test test test test junk";

/// A command, with its arguments a space apart.
pub(super) struct Runner {
    pub(super) program: PathBuf,
    pub(super) line: String,
    pub(super) folder: PathBuf,
}

impl Runner {
    /// Prints this command's time beside a rival's.
    pub(super) fn race(&self, name: &str, rival: &Self, runs: usize, goal: f64) -> Result<()> {
        let [ours, theirs] = self.medians(rival, runs)?;
        let (ratio, memory, their_memory) = (theirs / ours, self.peak()?, rival.peak()?);
        println!(
            "{name}: {ours:.1} ms against {theirs:.1} ms, {ratio:.2}x (goal {goal}x); {memory} against {their_memory}"
        );
        Ok(())
    }

    /// Prints the time of work that has no rival.
    pub(super) fn time(&self, name: &str, runs: usize) -> Result<()> {
        let [median, _] = self.medians(self, runs)?;
        println!("{name}: {median:.1} ms; {}", self.peak()?);
        Ok(())
    }

    /// Prints what it takes on ten times the input.
    pub(super) fn grow(&self, tenfold: &Self, runs: usize) -> Result<()> {
        let [once, larger] = self.medians(tenfold, runs)?;
        println!(
            "  ten times the input: {larger:.1} ms, {:.1} times as long; {}",
            larger / once,
            tenfold.peak()?
        );
        Ok(())
    }

    pub(super) fn seconds(&self) -> Result<f64> {
        let mut command = self.prepare(Command::new(&self.program));
        let start = Instant::now();
        execute(command.stdout(Stdio::null()).stderr(Stdio::null()))
            .with_context(|| format!("{:.200}", self.line))?;
        Ok(start.elapsed().as_secs_f64())
    }

    /// The median milliseconds of two commands that take turns, after one run that warms the cache.
    fn medians(&self, other: &Self, runs: usize) -> Result<[f64; 2]> {
        self.seconds()?;
        let pairs = (0..runs).map(|_| Ok((self.seconds()?, other.seconds()?)));
        let (ours, theirs): (Vec<f64>, Vec<f64>) = pairs.collect::<Result<_>>()?;
        Ok([ours, theirs].map(|mut times| {
            times.sort_by(f64::total_cmp);
            times[runs / 2] * 1000.0
        }))
    }

    fn peak(&self) -> Result<String> {
        let mut parent = Command::new(std::env::current_exe()?);
        parent.arg(PEAK).arg(&self.program);
        Ok(output(&mut self.prepare(parent))?.trim().to_owned())
    }

    fn prepare(&self, mut command: Command) -> Command {
        command
            .args(self.line.split(' '))
            .current_dir(&self.folder)
            .env("KEY_MNEMONIC", PHRASE)
            // cast would otherwise ask a service for the names in a trace.
            .env("FOUNDRY_OFFLINE", "true");
        command
    }
}

pub(crate) fn print_peak(command: &[String]) -> Result<()> {
    let (program, arguments) = command.split_first().context("there is no command")?;
    execute(Command::new(program).args(arguments).stdout(Stdio::null()))?;
    #[cfg(unix)]
    {
        use nix::sys::resource::{UsageWho, getrusage};
        let unit = if cfg!(target_os = "macos") {
            1 << 20
        } else {
            1 << 10
        };
        println!(
            "{} MiB",
            getrusage(UsageWho::RUSAGE_CHILDREN)?.max_rss() / unit
        );
    }
    Ok(())
}
