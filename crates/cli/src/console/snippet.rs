//! A line of source with carets under a part of it.

use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};

use super::escape;

/// The line of `source` on which `range` starts, numbered `line`, with the range marked as far as
/// that line goes.
pub(crate) fn snippet(source: &str, range: Range<usize>, line: usize) -> String {
    const LINE_ENDS: [char; 2] = ['\n', '\r'];
    let (before, rest) = source.split_at_checked(range.start).unwrap_or_default();
    let before = before.rsplit(LINE_ENDS).next().unwrap_or_default();
    let rest = rest.split(LINE_ENDS).next().unwrap_or_default();
    let (marked, after) = rest.split_at_checked(range.len()).unwrap_or((rest, ""));
    // Escaping changes widths, so it is done before the carets are placed.
    let [before, marked, after] =
        [before, marked, after].map(|part| escape(&part.replace('\t', "    ")).into_owned());
    let carets = AnnotationKind::Primary.span(before.len()..before.len() + marked.len());
    let snippet = Snippet::source(before + &marked + &after).line_start(line);
    let group = Group::with_level(Level::ERROR).element(snippet.annotation(carets));
    Renderer::plain().render(&[group])
}
