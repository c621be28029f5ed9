//! Help for a contract and its functions, from their NatSpec.

use abide_abi::{Doc, Function, Interface, Params};
use abide_artifact::Artifact;
use clap::Command;

use super::Target;
use super::parameters::{arguments, label, parameter, placeholders, type_name};
use crate::console::{self, Page};
use crate::framework::usage::{self, usage_lines};
use crate::{Context, Result, Style, Text};

/// The help pages of one contract.
pub(crate) struct Help<'a> {
    pub(crate) target: &'a Target,
    /// What is typed before a function's name.
    pub(crate) prefix: &'a str,
    pub(crate) program: &'a str,
}

impl Help<'_> {
    /// The contract's own page. `command` declares the options that change what a function does.
    pub(crate) fn contract(&self, command: &Command) -> Text {
        let artifact = self.target.artifact();
        let doc = artifact.natspec().contract();
        let mut page = Page::new(console::width());
        page.paragraph(Style::Heading, &title(artifact));
        describe(&mut page, doc);
        page.block(&usage_lines(&[
            format!("{} FUNCTION [ARG...]", self.prefix),
            format!("{} FUNCTION --help", self.prefix),
        ]));
        page.block(&self.functions_section());
        usage::options(&mut page, command);
        page.paragraph(Style::Dim, &usage::pointer(self.program));
        page.finish()
    }

    /// The functions, reads apart from writes.
    pub(crate) fn functions_section(&self) -> Text {
        let mut functions: Vec<&Function> = self.target.functions().collect();
        functions.sort_by_cached_key(|f| (f.name().to_lowercase(), f.inputs().len()));
        let mut page = Page::new(console::width());
        for (heading, reads) in [("Reads", true), ("Writes", false)] {
            let group = functions
                .iter()
                .filter(|f| f.mutability().is_read() == reads);
            page.list(heading, &group.map(|f| self.row(f)).collect::<Vec<_>>());
        }
        if !self.target.list_guesses(&mut page) && functions.is_empty() {
            let none = match self.target.is_unverified() {
                true => "No selector was found in its code.",
                false => "It has no functions.",
            };
            page.paragraph(Style::Plain, none);
        }
        page.finish()
    }

    /// The page of each function that a name could mean, with the errors that it can raise.
    pub(crate) fn overloads(&self, functions: &[&Function]) -> Text {
        let artifact = self.target.artifact();
        let mut page = Page::new(console::width());
        let mut are_errors_known = true;
        for function in functions {
            self.function(&mut page, function);
            match artifact.errors_of(function.signature()) {
                Some(errors) => self.errors(&mut page, "Errors", &errors),
                None => are_errors_known = false,
            }
        }
        let interface = self.target.abi();
        if !are_errors_known && interface.errors().next().is_some() {
            self.errors(
                &mut page,
                &format!("Errors of {}", artifact.name()),
                interface,
            );
            page.paragraph(
                Style::Dim,
                "Only source tells which of them this function can raise.",
            );
        }
        page.finish()
    }

    fn errors(&self, page: &mut Page, heading: &str, interface: &Interface) {
        let natspec = self.target.artifact().natspec();
        let rows = interface.errors().map(|error| {
            let mut term = Text::new();
            let names: Vec<String> = error.inputs().iter().map(label).collect();
            term.plain(format_args!("{}({})", error.name(), names.join(", ")));
            (term, summary(natspec.error(error.signature())))
        });
        page.list(heading, &rows.collect::<Vec<_>>());
    }

    fn function(&self, page: &mut Page, function: &Function) {
        let blank = Doc::default();
        let natspec = self.target.artifact().natspec();
        let doc = natspec.function(function.signature()).unwrap_or(&blank);
        let kind = if function.mutability().is_read() {
            "called"
        } else {
            "sent"
        };
        let (selector, mutability) = (function.selector(), function.mutability());
        let mut heading = Text::new();
        heading.styled(Style::Heading, function.signature());
        heading
            .styled(
                Style::Dim,
                format_args!("  {selector}, {mutability}, {kind}"),
            )
            .newline();
        page.block(&heading);
        describe(page, doc);
        page.block(&usage_lines(&[form(self.prefix, self.target, function)]));
        arguments(page, &self.target.named_inputs(function), doc, natspec);
        let outputs = function.outputs().iter().enumerate();
        let rows =
            outputs.flat_map(|(index, p)| parameter(p, doc.output(index, p.name()), natspec, 0));
        page.list("Returns", &rows.collect::<Vec<_>>());
        page.list("Values", &self.target.value_forms(function.inputs()));
    }

    fn row(&self, function: &Function) -> (Text, String) {
        let mut term = Text::new();
        term.styled(Style::Name, quoted(self.target.call_name(function)));
        term.plain(placeholders(&self.target.named_inputs(function)));
        let natspec = self.target.artifact().natspec();
        let mut text = summary(natspec.function(function.signature()));
        if text.is_empty() && !function.outputs().is_empty() {
            let types: Vec<String> = function.outputs().iter().map(type_name).collect();
            text = format!("Returns {}", types.join(", "));
        }
        if function.mutability().is_payable() {
            text.push_str(" (payable)");
        }
        (term, text)
    }
}

impl Target {
    /// A function's name, or its signature where the count of arguments does not single it out.
    pub(crate) fn call_name<'a>(&self, function: &'a Function) -> &'a str {
        let alike = self.alike.get_or_init(|| {
            let mut forms: Vec<_> = self
                .functions()
                .map(|f| ((f.name(), f.inputs().len()), f.signature()))
                .collect();
            forms.sort_unstable();
            let groups = forms.chunk_by(|one, other| one.0 == other.0);
            let shared = groups.filter(|group| group.len() > 1).flatten();
            shared.map(|&(_, signature)| signature.to_owned()).collect()
        });
        if alike.contains(function.signature()) {
            function.signature()
        } else {
            function.name()
        }
    }
}

/// How a function is typed, whole.
pub(crate) fn form(prefix: &str, target: &Target, function: &Function) -> String {
    let value = if function.mutability().is_payable() {
        " [--value AMOUNT]"
    } else {
        ""
    };
    format!(
        "{prefix} {}{}{value}",
        quoted(target.call_name(function)),
        placeholders(&target.named_inputs(function))
    )
}

/// The help of `deploy` for one contract. `prefix` is what is typed before the arguments.
pub(crate) fn constructor_help(artifact: &Artifact, prefix: &str, command: &Command) -> Text {
    let blank = (Doc::default(), Params::from(Vec::new()));
    let doc = artifact.natspec().constructor().unwrap_or(&blank.0);
    let inputs = artifact
        .interface()
        .constructor()
        .map_or(&blank.1, |c| c.inputs());
    let mut page = Page::new(console::width());
    page.paragraph(Style::Heading, &format!("Deploy {}", title(artifact)));
    describe(&mut page, doc);
    page.block(&usage_lines(&[format!("{prefix}{}", placeholders(inputs))]));
    arguments(&mut page, inputs, doc, artifact.natspec());
    usage::options(&mut page, command);
    page.finish()
}

/// What CONTRACT may be, and the project's own.
pub(crate) fn contracts(context: &Context) -> Result<Text> {
    let mut page = Page::new(console::width());
    let builtins = Artifact::BUILTINS.join(", ");
    page.paragraph(
        Style::Plain,
        &format!(
            "CONTRACT is Solidity source, an artifact or ABI, FILE:Name, an address, a name from abide.toml, or one of \
             {builtins}. Alone, it lists its functions; with FUNCTION --help, it explains one."
        ),
    );
    let rows = context.project()?.contracts().filter_map(|(name, entry)| {
        let networks: Vec<&str> = entry
            .address
            .keys()
            .map(|network| network.get_ref().as_str())
            .collect();
        let on = if context.commands().iter().any(|command| command == name) {
            "; rename it, as the command of this name comes first".to_owned()
        } else if networks.is_empty() {
            String::new()
        } else {
            format!(", on {}", networks.join(", "))
        };
        let mut term = Text::new();
        term.styled(Style::Name, name);
        Some((term, format!("{}{on}", entry.source.as_ref()?.get_ref())))
    });
    page.list("Contracts", &rows.collect::<Vec<_>>());
    Ok(page.finish())
}

pub(crate) fn title(artifact: &Artifact) -> String {
    match &artifact.natspec().contract().title {
        Some(title) if title != artifact.name() => format!("{}: {title}", artifact.name()),
        _ => artifact.name().to_owned(),
    }
}

/// A word as a shell needs it typed.
pub(crate) fn quoted(word: &str) -> String {
    let is_plain = |c: char| c.is_alphanumeric() || "_-./:@=+,".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}

fn describe(page: &mut Page, doc: &Doc) {
    for prose in [&doc.notice, &doc.details].into_iter().flatten() {
        page.paragraph(Style::Plain, prose);
    }
    for (tag, text) in &doc.custom {
        page.paragraph(Style::Dim, &format!("{tag}: {text}"));
    }
}

/// The notice, or else the first sentence of the details, which many authors write in its place.
pub(crate) fn summary(doc: Option<&Doc>) -> String {
    let first_sentence = |details: &String| match details.split_once(". ") {
        Some((first, _)) => format!("{first}."),
        None => details.clone(),
    };
    let summary = doc.and_then(|doc| {
        doc.notice
            .clone()
            .or(doc.details.as_ref().map(first_sentence))
    });
    summary.unwrap_or_default()
}
