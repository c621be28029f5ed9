//! A checked program as bytecode.

mod layout;
mod options;
mod plan;
mod symbols;

use std::sync::Arc;

use abide_primitives::{Bytes, excerpt};

pub(crate) use layout::Layout;
pub(crate) use options::Define;
pub use options::Options;
pub(crate) use plan::{Plan, Script, ScriptRole};
pub(crate) use symbols::{SymbolId, SymbolKind, Symbols};

use crate::{AsmError, Diagnostic, script};

/// What [`Program::assemble`](crate::Program::assemble) made.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assembly {
    pub(crate) code: Bytes,
    pub(crate) log: Vec<String>,
    pub(crate) warnings: Vec<Diagnostic>,
}

impl Assembly {
    /// The target's bytecode.
    pub fn code(&self) -> &Bytes {
        &self.code
    }

    /// What scripts wrote to `console`, an entry a call. It is that of the last pass alone, in
    /// which they saw the final offsets.
    pub fn log(&self) -> &[String] {
        &self.log
    }

    /// What was suspect in the scripts as they ran.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

/// Runs a program's scripts in each pass over it.
pub(crate) trait Scripts {
    /// A pass is about to start.
    fn restart(&mut self) {}

    /// The bytes that `script` stands for, with the code laid out as far as `layout`.
    fn run(&mut self, script: &Script, layout: &mut Layout) -> Result<Vec<u8>, Diagnostic>;
}

struct NoScripts;

impl Scripts for NoScripts {
    fn run(&mut self, script: &Script, _: &mut Layout) -> Result<Vec<u8>, Diagnostic> {
        Err(Diagnostic::error(&script.node, "no engine is running"))
    }
}

pub(crate) fn assemble(plan: &Arc<Plan>, options: &Options) -> Result<Assembly, AsmError> {
    if plan.has_scripts() {
        return script::assemble(plan, options);
    }
    Ok(Assembly {
        code: settle(plan, options, &mut NoScripts)?,
        log: Vec::new(),
        warnings: Vec::new(),
    })
}

/// Lays the code out again and again, until a pass finds everything where the one before left it.
pub(crate) fn settle(
    plan: &Plan,
    options: &Options,
    scripts: &mut impl Scripts,
) -> Result<Bytes, Diagnostic> {
    let target = target(&plan.symbols, &options.target)?;
    let mut layout = Layout::new(plan);
    let mut unsettled = None;
    for _ in 0..=options.retries {
        scripts.restart();
        unsettled = layout.pass(plan, options, scripts)?;
        if unsettled.is_none() {
            break;
        }
    }
    let Some(location) = unsettled else {
        return Ok(Bytes::copy_from_slice(layout.bytes(target)));
    };
    let message = format!(
        "the code does not settle: this still changes after {} passes, so it may depend on itself",
        options.retries.saturating_add(1)
    );
    Err(Diagnostic::error(location, message))
}

fn target(symbols: &Symbols, name: &str) -> Result<SymbolId, Diagnostic> {
    let Some(id) = symbols.find(name) else {
        let (quoted, advice) = (excerpt(name), symbols.suggestion(name));
        let message = format!("the target {quoted} is not a scope or a data segment{advice}");
        return Err(Diagnostic::general(message));
    };
    if symbols[id].kind == SymbolKind::Label {
        let message = format!("the target `{name}` is a label, which has no bytes of its own");
        return Err(Diagnostic::error(&symbols[id].location, message));
    }
    Ok(id)
}
