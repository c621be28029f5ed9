//! `--verbose`: each request to the node, with its time.

use std::sync::atomic::{AtomicUsize, Ordering};

use abide_chain::{Exchange, RpcRequest};

use crate::{Style, Text, console};

/// The most characters of a request's parameters that are shown.
const MAX_PARAMS: usize = 160;

/// Prints a line for each request. Those that were sent together share a number and a time.
pub(super) fn print_exchange(exchange: &Exchange<'_>) {
    static COUNT: AtomicUsize = AtomicUsize::new(0);
    let number = COUNT.fetch_add(1, Ordering::Relaxed) + 1;
    let (mut text, time) = (Text::new(), exchange.elapsed.as_millis());
    for (request, reply) in exchange.requests.iter().zip(exchange.replies) {
        text.styled(Style::Dim, format_args!("rpc {number}  {time:>4} ms  "))
            .plain(&request.method)
            .styled(Style::Dim, format_args!(" {}", params(request)));
        if let Err(error) = reply {
            text.styled(Style::Warning, format_args!("  {error}"));
        }
        text.newline();
    }
    console::remark(&text);
}

/// Only reads have their parameters shown. Anyone could broadcast a signed transaction that they
/// found in a log, and other methods may take passwords.
fn params(request: &RpcRequest) -> String {
    let method = request.method.to_ascii_lowercase();
    if !method.starts_with("eth_") || method.contains("send") || method.contains("sign") {
        return "[…]".to_owned();
    }
    let params = request.params.to_string();
    match params.char_indices().nth(MAX_PARAMS) {
        Some((end, _)) => format!("{}…", &params[..end]),
        None => params,
    }
}
