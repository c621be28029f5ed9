//! Warns of a file in a code page when its text is first shown, and not on every command.

use std::sync::{Mutex, PoisonError};

use abide_artifact::CodePage;

use super::{Style, Text};

/// The files that were read by a guess, each with whether it has been warned of.
static WATCHED: Mutex<Vec<(CodePage, bool)>> = Mutex::new(Vec::new());

/// Asks for a warning before any of the file's guessed characters is shown.
pub(crate) fn watch_code_page(file: &CodePage) {
    let mut watched = WATCHED.lock().unwrap_or_else(PoisonError::into_inner);
    if watched.iter().all(|(known, _)| known != file) {
        watched.push((file.clone(), false));
    }
}

/// The warnings that are due before `shown` is.
pub(super) fn warnings_for(shown: &str) -> Text {
    let mut watched = WATCHED.lock().unwrap_or_else(PoisonError::into_inner);
    let mut text = Text::new();
    for (file, is_warned) in watched
        .iter_mut()
        .filter(|(file, is_warned)| !is_warned && file.affects(shown))
    {
        text.styled(Style::Warning, "warning:")
            .plain(format_args!(" {file}"))
            .newline();
        *is_warned = true;
    }
    text
}
