//! Scripts, run by QuickJS with no files, network or modules.

mod library;
mod realm;
mod rejections;
mod session;
mod view;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use rquickjs::Runtime;

use crate::assembly::Plan;
use crate::{AsmError, Assembly, Diagnostic, Location, Options};
use rejections::Rejections;
use session::Session;

const TIME: Duration = Duration::from_secs(5);
const MEMORY: usize = 256 << 20;
const OUT_OF_TIME: &str = "the scripts ran past their limit of 5 seconds";
const OUT_OF_MEMORY: &str = "the scripts ran past their limit of 256 MiB";
/// How long the engine gets to notice by itself that time is up.
const GRACE: Duration = Duration::from_secs(1);
/// The thread's stack, and the part of it after which the engine refuses to go deeper.
const THREAD_STACK: usize = 16 << 20;
const SCRIPT_STACK: usize = 8 << 20;

/// What all the scripts of one assembly share, through every pass and every nested assembly.
struct Engine {
    /// These hold values of the runtime, and so are dropped before it.
    rejections: Rejections,
    runtime: Runtime,
    deadline: Instant,
    /// The outermost script that is running.
    running: Arc<Mutex<Option<Location>>>,
}

/// Assembles a program that has scripts.
///
/// They run on their own thread for two reasons: its stack has a known size, and some of the
/// engine's built-in loops never look at the clock, so the caller must be able to walk away.
pub(crate) fn assemble(plan: &Arc<Plan>, options: &Options) -> Result<Assembly, AsmError> {
    let running = Arc::new(Mutex::new(None));
    let (sender, receiver) = mpsc::channel();
    let work = {
        let (plan, options, running) = (Arc::clone(plan), options.clone(), Arc::clone(&running));
        move || {
            let outcome = match Engine::start(running) {
                Ok(engine) => Session::new(&engine, plan, &options).assemble(),
                Err(error) => Err(cannot_start(error)),
            };
            // Nobody listens once time is up.
            let _ = sender.send(outcome);
        }
    };
    let builder = thread::Builder::new().stack_size(THREAD_STACK);
    builder.spawn(work).map_err(cannot_start)?;
    receiver.recv_timeout(TIME + GRACE).unwrap_or_else(|error| {
        let message = match error {
            RecvTimeoutError::Timeout => OUT_OF_TIME,
            RecvTimeoutError::Disconnected => "the script engine failed",
        };
        let fault = match &*running.lock().unwrap_or_else(PoisonError::into_inner) {
            Some(script) => Diagnostic::error(script, message),
            None => Diagnostic::general(message),
        };
        Err(fault.into())
    })
}

fn cannot_start(cause: impl std::fmt::Display) -> AsmError {
    Diagnostic::general(format!("cannot start the script engine: {cause}")).into()
}

impl Engine {
    fn start(running: Arc<Mutex<Option<Location>>>) -> rquickjs::Result<Self> {
        let deadline = Instant::now() + TIME;
        let runtime = Runtime::new()?;
        runtime.set_memory_limit(MEMORY);
        runtime.set_max_stack_size(SCRIPT_STACK);
        runtime.set_interrupt_handler(Some(Box::new(move || Instant::now() >= deadline)));
        Ok(Self {
            rejections: Rejections::track(&runtime),
            runtime,
            deadline,
            running,
        })
    }

    fn is_out_of_time(&self) -> bool {
        Instant::now() >= self.deadline
    }

    fn note_running(&self, script: &Location) {
        *self.running.lock().unwrap_or_else(PoisonError::into_inner) = Some(script.clone());
    }
}
