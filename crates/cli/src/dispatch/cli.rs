//! A whole command line: its plugins, and what it supplies to them.

use std::ffi::OsString;
use std::process::ExitCode;
use std::sync::Arc;

use abide_chain::Transport;
use abide_wallet::Signer;
use clap::Command;

use crate::Text;
use crate::console::{self, Page};
use crate::context::Supplied;
use crate::framework::{Declared, Plugin, Verb, usage};
use crate::settings::Flags;

/// The word after `help` that asks what the options mean.
pub(super) const OPTIONS: &str = "options";

/// A command line made of [`Plugin`]s.
///
/// The first word picks a plugin. Any other first word goes, with the rest, to the default plugin,
/// so a `Cli` with only a default plugin takes no command word at all. Options may stand anywhere,
/// and every command shares those for output, chains, accounts and fees.
pub struct Cli {
    pub(super) name: String,
    about: String,
    pub(super) version: Option<String>,
    pub(super) plugins: Vec<(String, Box<dyn Plugin>)>,
    pub(super) default: Option<Box<dyn Plugin>>,
    pub(super) supplied: Supplied,
}

impl std::fmt::Debug for Cli {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let commands: Vec<&String> = self.plugins.iter().map(|(name, _)| name).collect();
        f.debug_struct("Cli")
            .field("name", &self.name)
            .field("commands", &commands)
            .finish_non_exhaustive()
    }
}

impl Cli {
    /// A command line with no commands yet. `name` is what people type to run it.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            about: String::new(),
            version: None,
            plugins: Vec::new(),
            default: None,
            supplied: Supplied::default(),
        }
    }

    /// Sets the first paragraph of the usage screen.
    #[must_use]
    pub fn about(mut self, about: impl Into<String>) -> Self {
        self.about = about.into();
        self
    }

    /// Sets what `--version` prints after the name.
    #[must_use]
    pub fn version(mut self, version: impl Into<String>) -> Self {
        self.version = Some(version.into());
        self
    }

    /// Adds a command, in place of any other of that name.
    #[must_use]
    pub fn plugin(mut self, command: impl Into<String>, plugin: impl Plugin + 'static) -> Self {
        let command = command.into();
        self.plugins.retain(|(name, _)| *name != command);
        self.plugins.push((command, Box::new(plugin)));
        self
    }

    /// Adds a command that declares all its arguments to clap.
    #[must_use]
    pub fn verb<V: Verb>(self, command: impl Into<String>) -> Self {
        self.plugin(command, Declared::<V>(None))
    }

    /// Sets the plugin that runs when the first word names no command, or there is none.
    #[must_use]
    pub fn default_plugin(mut self, plugin: impl Plugin + 'static) -> Self {
        self.default = Some(Box::new(plugin));
        self
    }

    /// Reaches the chain through `transport`, unless `--rpc-url` or `--network` is given.
    #[must_use]
    pub fn transport(mut self, transport: impl Transport + 'static) -> Self {
        self.supplied.transport = Some(Arc::new(transport));
        self
    }

    /// Adds an account, used unless the command line names one.
    #[must_use]
    pub fn signer(mut self, signer: impl Signer + 'static) -> Self {
        self.supplied.signers.push(Arc::new(signer));
        self
    }

    /// The usage screen, without what the default plugin adds from its surroundings.
    pub fn usage(&self) -> Text {
        self.usage_with(&Text::new())
    }

    /// Runs on the process's arguments, reports any error, and returns the exit status.
    pub fn run(self) -> ExitCode {
        self.run_with(std::env::args_os().skip(1))
    }

    /// Runs on `args`, which do not include the program's name.
    pub fn run_with(mut self, args: impl IntoIterator<Item = impl Into<OsString>>) -> ExitCode {
        ExitCode::from(self.dispatch(args.into_iter().map(Into::into).collect()))
    }

    /// The usage screen around the default plugin's own `section`.
    pub(super) fn usage_with(&self, section: &Text) -> Text {
        let default = self.default.as_ref();
        let default = default.map(|plugin| self.command_of(None, plugin.as_ref()));
        let mut page = Page::new(console::width());
        match &default {
            Some(command) if self.about.is_empty() => usage::introduce(&mut page, command),
            _ => usage::introduce(&mut page, &Command::new("").about(self.about.clone())),
        }
        let mut forms: Vec<String> = default.iter().flat_map(usage::forms).collect();
        if !self.plugins.is_empty() {
            forms.push(format!("{} COMMAND ...", self.name));
        }
        page.block(&usage::usage_lines(&forms));
        page.block(section);
        usage::commands(&mut page, self.commands().iter());
        if self.offers_help() && self.index(OPTIONS).is_none() {
            usage::option_names(&mut page, &self.option_sets(), &self.name);
        } else {
            page.block(&self.options_help());
        }
        page.finish()
    }

    /// The screen of `help options`.
    pub(super) fn options_help(&self) -> Text {
        let mut page = Page::new(console::width());
        for command in self.option_sets() {
            usage::options(&mut page, &command);
        }
        page.finish()
    }

    /// What declares the options that need no command word: the default plugin, and all commands.
    fn option_sets(&self) -> Vec<Command> {
        let default = self.default.iter().map(|plugin| plugin.command());
        default.chain([Flags::command()]).collect()
    }

    /// Whether `help` is a command word. With no commands there is no such word at all.
    pub(super) fn offers_help(&self) -> bool {
        !self.plugins.is_empty() && self.index("help").is_none()
    }

    /// What each named plugin declares.
    pub(super) fn commands(&self) -> Vec<Command> {
        let plugins = self.plugins.iter();
        let commands = plugins.map(|(name, plugin)| self.command_of(Some(name), plugin.as_ref()));
        commands.collect()
    }

    /// What a plugin declares, under the name by which it is called.
    pub(super) fn command_of(&self, name: Option<&str>, plugin: &dyn Plugin) -> Command {
        let command = plugin.command().disable_help_flag(true);
        match name {
            Some(name) => command
                .name(name.to_owned())
                .bin_name(format!("{} {name}", self.name)),
            None => command.name(self.name.clone()).bin_name(&self.name),
        }
    }
}
