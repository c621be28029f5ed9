//! Help screens, drawn from what commands declare.

use clap::{Arg, Command};

use super::options::takes_value;
use crate::console::Page;
use crate::{Style, Text};

/// The help of one command. `program` is how the whole command line is called.
pub(crate) fn command_help(command: &Command, program: &str, width: usize) -> Text {
    let mut page = Page::new(width);
    introduce(&mut page, command);
    page.block(&synopsis(command));
    commands(&mut page, command.get_subcommands());
    let arguments = command.get_positionals().filter(|arg| !arg.is_hide_set());
    page.list("Arguments", &arguments.map(row).collect::<Vec<_>>());
    options(&mut page, command);
    if let Some(more) = command.get_after_help() {
        page.block(Text::new().lines(&more.to_string()));
    }
    page.paragraph(Style::Dim, &pointer(program));
    page.finish()
}

/// Where to find the options that all commands share.
pub(crate) fn pointer(program: &str) -> String {
    format!("`{program} --help` lists the options for output, chains, accounts and fees.")
}

pub(crate) fn introduce(page: &mut Page, command: &Command) {
    let about = command.get_long_about().or(command.get_about());
    let about = about.map(ToString::to_string).unwrap_or_default();
    for paragraph in about.split("\n\n") {
        page.paragraph(Style::Plain, paragraph);
    }
}

/// The ways to call `command`, one a line.
pub(crate) fn forms(command: &Command) -> Vec<String> {
    let name = command.get_bin_name().unwrap_or(command.get_name());
    if let Some(usage) = command.get_overridden_usage() {
        let usage = usage.to_string();
        return usage.lines().map(|form| format!("{name} {form}")).collect();
    }
    let mut form = name.to_owned();
    let required = |arg: &&Arg| arg.is_positional() || arg.is_required_set();
    for arg in command.get_arguments().filter(required) {
        form = format!("{form} {}", term(arg));
    }
    if command.has_subcommands() {
        let names: Vec<&str> = command.get_subcommands().map(Command::get_name).collect();
        form = format!("{form} {} ...", names.join("|"));
    }
    vec![form]
}

pub(crate) fn synopsis(command: &Command) -> Text {
    usage_lines(&forms(command))
}

pub(crate) fn usage_lines(forms: &[String]) -> Text {
    let mut text = Text::new();
    let labels = std::iter::once("Usage: ").chain(std::iter::repeat("       "));
    for (label, form) in labels.zip(forms) {
        text.styled(Style::Heading, label).plain(form).newline();
    }
    text
}

pub(crate) fn commands<'a>(page: &mut Page, commands: impl Iterator<Item = &'a Command>) {
    let rows = commands.filter(|c| !c.is_hide_set()).map(|command| {
        let mut name = Text::new();
        name.styled(Style::Name, command.get_name());
        let about = command.get_about().map(ToString::to_string);
        (name, about.unwrap_or_default())
    });
    page.list("Commands", &rows.collect::<Vec<_>>());
}

/// Lists a command's options under their headings.
pub(crate) fn options(page: &mut Page, command: &Command) {
    for (heading, args) in topics(command) {
        page.list(heading, &args.into_iter().map(row).collect::<Vec<_>>());
    }
}

/// Names the options of `commands`, a row for each heading, and says where they are explained.
pub(crate) fn option_names(page: &mut Page, commands: &[Command], program: &str) {
    let rows = commands.iter().flat_map(topics).map(|(heading, args)| {
        let names: Vec<String> = args.into_iter().filter_map(flag).collect();
        (Text::from(heading.to_owned()), names.join(" "))
    });
    page.list("Options", &rows.collect::<Vec<_>>());
    page.paragraph(
        Style::Dim,
        &format!(
            "`{program} help options` explains these, and `{program} help COMMAND` a command."
        ),
    );
}

/// A command's options, grouped by heading.
fn topics(command: &Command) -> Vec<(&str, Vec<&Arg>)> {
    let mut topics: Vec<(&str, Vec<&Arg>)> = Vec::new();
    let shown = |arg: &&Arg| !arg.is_positional() && !arg.is_hide_set();
    for arg in command.get_arguments().filter(shown) {
        let heading = arg.get_help_heading().unwrap_or("Options");
        match topics.iter_mut().find(|(name, _)| *name == heading) {
            Some((_, args)) => args.push(arg),
            None => topics.push((heading, vec![arg])),
        }
    }
    topics
}

/// An option's name with its dashes, or `None` for a positional argument.
fn flag(arg: &Arg) -> Option<String> {
    let long = arg.get_long().map(|long| format!("--{long}"));
    long.or_else(|| arg.get_short().map(|short| format!("-{short}")))
}

fn row(arg: &Arg) -> (Text, String) {
    let mut name = Text::new();
    if let (Some(short), Some(_)) = (arg.get_short(), arg.get_long()) {
        name.styled(Style::Name, format_args!("-{short}, "));
    }
    name.styled(Style::Name, term(arg));
    let help = arg.get_long_help().or(arg.get_help());
    let mut help = help.map(ToString::to_string).unwrap_or_default();
    if takes_value(arg) {
        let choices = arg.get_possible_values();
        let choices: Vec<&str> = choices.iter().map(|choice| choice.get_name()).collect();
        if !choices.is_empty() {
            help = format!("{help} [{}]", choices.join(", "));
        }
        if let Some(default) = arg.get_default_values().first() {
            help = format!("{help} (default: {})", default.to_string_lossy());
        }
    }
    (name, help)
}

/// How an option or argument is typed: `--link LIB=ADDRESS`, `FILE`, `[ARG...]`.
fn term(arg: &Arg) -> String {
    let value = match arg.get_value_names() {
        Some([name, ..]) => name.to_string(),
        _ => arg.get_id().as_str().to_uppercase(),
    };
    let Some(name) = flag(arg) else {
        let many = matches!(arg.get_action(), clap::ArgAction::Append);
        let value = if many { format!("{value}...") } else { value };
        return if arg.is_required_set() {
            value
        } else {
            format!("[{value}]")
        };
    };
    if takes_value(arg) {
        format!("{name} {value}")
    } else {
        name
    }
}
