//! The terminal: every byte that abide shows leaves through here.

mod cell;
mod code_page;
mod dump;
mod page;
mod snippet;
mod text;
mod wrap;

use std::fs::File;
use std::io::{self, BufRead, BufReader, IsTerminal, Write};

use abide_wallet::Zeroizing;
pub(crate) use cell::csv_cell;
pub(crate) use code_page::watch_code_page;
pub(crate) use dump::dump;
pub(crate) use page::Page;
pub(crate) use snippet::snippet;
pub use text::{Style, Text};
pub(crate) use text::{escape, escape_json};
pub(crate) use wrap::{columns, wrap};

/// Longer lines of prose are hard to read, however wide the terminal.
const WIDEST: usize = 100;
const NARROWEST: usize = 40;

/// Writes a result to standard output, ending its last line.
pub(crate) fn print(text: &Text) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    let colour = wants_colour(&stdout);
    write_lines(&mut stdout, text, colour)
}

/// Writes a remark to standard error. A remark that cannot be shown never stops the work.
pub(crate) fn remark(text: &Text) {
    let mut stderr = io::stderr().lock();
    let colour = wants_colour(&stderr);
    let _ = write_lines(&mut stderr, text, colour);
}

/// Asks a question at the terminal, or gives `None` where no person is there to answer.
pub(crate) fn ask(question: &str) -> io::Result<Option<String>> {
    let mut stderr = io::stderr();
    if !stderr.is_terminal() {
        return Ok(None);
    }
    // Piped input is data, and must never be taken for consent.
    let mut keyboard: Box<dyn BufRead> = if io::stdin().is_terminal() {
        Box::new(io::stdin().lock())
    } else if let Ok(terminal) = open_terminal() {
        Box::new(BufReader::new(terminal))
    } else {
        return Ok(None);
    };
    write!(stderr, "{} ", escape(question))?;
    let mut answer = String::new();
    keyboard.read_line(&mut answer)?;
    Ok(Some(answer))
}

/// The keyboard of the process's terminal, wherever standard input comes from.
fn open_terminal() -> io::Result<File> {
    let device = if cfg!(windows) { "CONIN$" } else { "/dev/tty" };
    File::options().read(true).write(cfg!(windows)).open(device)
}

/// Like [`ask`], with the answer hidden as it is typed.
pub(crate) fn ask_hidden(question: &str) -> io::Result<Option<Zeroizing<String>>> {
    if !io::stderr().is_terminal() {
        return Ok(None);
    }
    let answer = rpassword::prompt_password(format!("{} ", escape(question)))?;
    Ok(Some(Zeroizing::new(answer)))
}

/// The columns that help is wrapped to.
pub(crate) fn width() -> usize {
    let asked = std::env::var("COLUMNS").ok().and_then(|n| n.parse().ok());
    let measured = || terminal_size::terminal_size_of(io::stdout()).map(|(w, _)| usize::from(w.0));
    let columns: usize = asked.or_else(measured).unwrap_or(WIDEST);
    columns.clamp(NARROWEST, WIDEST)
}

fn wants_colour(stream: &impl IsTerminal) -> bool {
    stream.is_terminal()
        && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn write_lines(stream: &mut impl Write, text: &Text, colour: bool) -> io::Result<()> {
    let mut rendered = text.render(colour);
    if !rendered.ends_with('\n') {
        rendered.push('\n');
    }
    let warnings = code_page::warnings_for(&rendered);
    if !warnings.is_empty() {
        remark(&warnings);
    }
    stream.write_all(rendered.as_bytes())?;
    stream.flush()
}
