//! A program that has been read and checked.

use std::str::FromStr;
use std::sync::Arc;

use crate::assembly::{self, Plan};
use crate::{AsmError, Assembly, Diagnostic, Node, Options, Severity, syntax};

/// Assembly source that has been read and checked. Make one with [`str::parse`].
///
/// ```
/// use abide_asm::{Options, Program};
///
/// let program: Program = "return(0, #body) @body { sstore(0, {{= Number(defines.n) }}) }".parse()?;
/// let options = Options::new().with_target("body").with_define("n", "7");
/// assert_eq!(program.assemble(&options)?.code().to_string(), "0x6007600055");
///
/// let error = "stop\nadd(1)".parse::<Program>().unwrap_err();
/// assert_eq!(error.to_string(), "2:1: `add` expects 2 operands, found 1");
/// # Ok::<(), abide_asm::AsmError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Program {
    root: Node,
    warnings: Vec<Diagnostic>,
    plan: Arc<Plan>,
}

impl FromStr for Program {
    type Err = AsmError;

    fn from_str(source: &str) -> Result<Self, AsmError> {
        let (root, mut found) = syntax::parse(source)?;
        syntax::check(&root, &mut found);
        let plan = Plan::new(&root, &mut found);
        if found.iter().any(|one| one.severity() == Severity::Error) {
            return Err(AsmError::new(found, Vec::new()));
        }
        found.sort_by_key(|warning| warning.location().map(|at| at.range().start));
        Ok(Self {
            root,
            warnings: found,
            plan: Arc::new(plan),
        })
    }
}

impl Program {
    /// The syntax tree: a scope named `_`.
    pub fn root(&self) -> &Node {
        &self.root
    }

    /// What is legal and suspect. Any of these stops [`assemble`](Self::assemble), unless the
    /// options [ignore warnings](Options::with_warnings_ignored).
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Makes the bytecode, in as many passes as its sizes need to settle.
    ///
    /// Scripts run on a thread of their own, with 5 seconds and 256 MiB between them. A program
    /// with no script starts neither a thread nor an engine.
    ///
    /// # Errors
    ///
    /// Fails on a warning that `options` do not ignore, a script that fails, a limit, or sizes that
    /// never settle.
    pub fn assemble(&self, options: &Options) -> Result<Assembly, AsmError> {
        if !self.warnings.is_empty() && !options.ignores_warnings {
            return Err(AsmError::new(self.warnings.clone(), Vec::new()));
        }
        assembly::assemble(&self.plan, options)
    }

    pub(crate) fn plan(&self) -> &Arc<Plan> {
        &self.plan
    }
}
