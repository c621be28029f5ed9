//! One command of a command line.

use clap::{Args, Command};

use super::{Arguments, Candidate, Options, candidate};
use crate::{Context, Result, Text};

/// One command of a [`Cli`](crate::Cli), run in three phases: options, arguments, run.
///
/// A plugin may declare its options and arguments to clap in [`command`](Self::command), consume
/// them by hand, or both. Where all of them are declared, [`Verb`] is shorter.
///
/// ```
/// use abide_cli::{Arguments, Cli, Context, Options, Plugin, Result, clap::Command};
///
/// #[derive(Default)]
/// struct Greet {
///     loud: bool,
///     names: Vec<String>,
/// }
///
/// impl Plugin for Greet {
///     fn command(&self) -> Command {
///         Command::new("greet").about("Say hello")
///     }
///     fn options(&mut self, options: &mut Options) -> Result<()> {
///         self.loud = options.flag("loud")?;
///         Ok(())
///     }
///     fn arguments(&mut self, arguments: &mut Arguments) -> Result<()> {
///         self.names = arguments.take_words();
///         Ok(())
///     }
///     fn run(&mut self, context: &Context) -> Result<()> {
///         let end = if self.loud { "!" } else { "." };
///         context.print(format!("Hello, {}{end}", self.names.join(" and ")))
///     }
/// }
///
/// let cli = Cli::new("hello").plugin("greet", Greet::default());
/// assert_eq!(cli.run_with(["greet", "world", "--loud"]), std::process::ExitCode::SUCCESS);
/// ```
pub trait Plugin {
    /// The command's description, and the options and arguments that it declares.
    ///
    /// Help and completion follow from it. Its name is replaced by the one that the plugin was
    /// added under. An option declared here hides a shared option of the same name.
    fn command(&self) -> Command;

    /// Help that depends on the `words` typed so far, in place of what `command` gives.
    ///
    /// For a default plugin and no words, this becomes a section of the main usage screen.
    fn help(&self, words: &[String], context: &Context) -> Result<Option<Text>> {
        let _ = (words, context);
        Ok(None)
    }

    /// The words that may follow `words`, for a shell to complete.
    ///
    /// By default these follow from `command`: its subcommands, an argument's listed values, and
    /// for arguments called CONTRACT, EVENT, ADDRESS, NETWORK or FILE, the likely ones.
    fn complete(&self, words: &[String], context: &Context) -> Vec<Candidate> {
        let _ = context;
        candidate::declared(&self.command(), words)
    }

    /// The first phase: consume options by hand.
    fn options(&mut self, options: &mut Options) -> Result<()> {
        let _ = options;
        Ok(())
    }

    /// The second phase: take the arguments, and the options that were declared.
    fn arguments(&mut self, arguments: &mut Arguments) -> Result<()> {
        let _ = arguments;
        Ok(())
    }

    /// The last phase: do the work.
    fn run(&mut self, context: &Context) -> Result<()>;
}

/// A command whose options and arguments are the fields of a type that derives [`clap::Args`].
///
/// ```
/// use abide_cli::{Cli, Context, Result, Verb, clap};
///
/// /// Show the newest block's number
/// #[derive(clap::Args)]
/// struct Height {}
///
/// impl Verb for Height {
///     fn run(self, context: &Context) -> Result<()> {
///         context.print(context.provider()?.block_number()?.to_string())
///     }
/// }
///
/// let cli = Cli::new("mine").verb::<Height>("height");
/// assert!(cli.usage().to_string().contains("Show the newest block's number"));
/// ```
pub trait Verb: Args + 'static {
    /// Does the work.
    fn run(self, context: &Context) -> Result<()>;
}

/// A [`Verb`] as a [`Plugin`]: empty until its arguments are parsed.
pub(crate) struct Declared<V>(pub(crate) Option<V>);

impl<V: Verb> Plugin for Declared<V> {
    fn command(&self) -> Command {
        V::augment_args(Command::new(""))
    }

    fn arguments(&mut self, arguments: &mut Arguments) -> Result<()> {
        self.0 = Some(arguments.parse()?);
        Ok(())
    }

    fn run(&mut self, context: &Context) -> Result<()> {
        self.0.take().map_or(Ok(()), |verb| verb.run(context))
    }
}
