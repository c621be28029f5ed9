//! HTTP against scripted servers on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::mpsc::{Receiver, channel};
use std::time::Duration;

use abide_chain::{Fetch, FetchError, Provider};
use serde_json::json;

/// Gives each reply in turn, as a status line with any headers and then a body; an empty status
/// drops the connection. Returns the host and the heads of the requests, in lower case.
fn serve(replies: &[(&str, &str)]) -> (String, Receiver<String>) {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let (host, (heads, seen)) = (listener.local_addr().unwrap().to_string(), channel());
    let replies: Vec<(String, String)> =
        replies.iter().map(|&(a, b)| (a.into(), b.into())).collect();
    std::thread::spawn(move || {
        for ((status, body), mut stream) in replies.into_iter().zip(listener.incoming().flatten()) {
            let mut reader = BufReader::new(&stream);
            let head: Vec<String> = (&mut reader)
                .lines()
                .map_while(Result::ok)
                .take_while(|l| !l.is_empty())
                .collect();
            let head = head.join("\n").to_lowercase();
            let length = head
                .lines()
                .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
            reader
                .read_exact(&mut vec![0; length.unwrap_or(0)])
                .unwrap();
            let _ = heads.send(head);
            if !status.is_empty() {
                write!(
                    stream,
                    "HTTP/1.1 {status}\r\nconnection: close\r\ncontent-length: {}\r\n\r\n{body}",
                    body.len()
                )
                .unwrap();
            }
        }
    });
    (host, seen)
}

#[test]
fn passing_trouble_is_outlasted_and_a_hook_sees_the_reply() {
    let (host, seen) = serve(&[
        ("429 Busy\r\nretry-after: 0", ""),
        ("502 Bad", "<html>"),
        ("", ""),
        ("200 OK", "7;"),
    ]);
    let fetch = Fetch::new(&format!("http://{host}"))
        .unwrap()
        .with_header("X-Key", "k");
    let fetch = fetch.on_response(|response| response.body.retain(|&byte| byte != b';'));
    assert_eq!(fetch.post(&json!({})), Ok(json!(7)));
    assert_eq!(
        seen.try_iter()
            .filter(|head| head.contains("x-key: k"))
            .count(),
        4
    );
}

#[test]
fn a_long_retry_after_is_not_sat_out() {
    let (host, _) = serve(&[("429 Busy\r\nretry-after: 3600", "")]);
    let error = Fetch::new(&format!("http://{host}"))
        .unwrap()
        .get()
        .unwrap_err();
    assert!(
        matches!(error, FetchError::Status { retry_after: Some(wait), .. } if wait.as_secs() == 3600)
    );
}

#[test]
fn a_silent_server_times_out() {
    let silent = TcpListener::bind("127.0.0.1:0").unwrap();
    let fetch = Fetch::new(&format!("http://{}", silent.local_addr().unwrap())).unwrap();
    assert!(matches!(
        fetch.with_timeout(Duration::from_millis(20)).get(),
        Err(FetchError::Timeout { .. })
    ));
}

#[test]
fn credentials_need_leave_over_plain_http_and_never_follow_a_redirect_elsewhere() {
    let (other, seen_by_other) = serve(&[("200 OK", "1")]);
    let away = format!("307 Moved\r\nlocation: http://{other}/");
    let (host, seen) = serve(&[("308 Moved\r\nlocation: /next", ""), (&away, "")]);
    let fetch = Fetch::new(&format!("http://Aladdin:open%20sesame@{host}"))
        .unwrap()
        .with_header("x-key", "k");
    assert!(matches!(fetch.get(), Err(FetchError::Insecure { .. })));
    assert_eq!(fetch.allow_insecure().get(), Ok(json!(1)));
    // The example of RFC 7617.
    let basic = "authorization: Basic QWxhZGRpbjpvcGVuIHNlc2FtZQ==".to_lowercase();
    assert_eq!(
        seen.try_iter().filter(|head| head.contains(&basic)).count(),
        2
    );
    let head = seen_by_other.recv().unwrap();
    assert!(
        !head.contains("authorization") && !head.contains("x-key"),
        "{head}"
    );
}

#[test]
fn a_header_cannot_smuggle_another() {
    let (host, seen) = serve(&[("200 OK", "1")]);
    assert!(
        Fetch::new(&format!("http://{host}"))
            .unwrap()
            .with_header("a", "b\r\nc: d")
            .get()
            .is_err()
    );
    assert!(seen.try_recv().is_err());
}

#[test]
fn a_reply_must_be_to_our_request_and_may_not_show_the_key() {
    let echo = r#"{"id":2,"error":{"code":1,"message":"bad key SECRETKEY"}}"#;
    let (host, _) = serve(&[("200 OK", r#"{"id":9,"result":"0x1"}"#), ("400 Bad", echo)]);
    let provider = Provider::connect(&format!("http://{host}/v2/SECRETKEY")).unwrap();
    assert!(
        provider
            .block_number()
            .unwrap_err()
            .to_string()
            .contains("another request")
    );
    let shown = format!("{:?} {provider:?}", provider.block_number());
    assert!(
        shown.contains("bad key") && !shown.contains("SECRETKEY"),
        "{shown}"
    );
    assert!(
        !Provider::connect("node.invalid/v2/SECRETKEY")
            .unwrap_err()
            .to_string()
            .contains("SECRETKEY")
    );
}

#[test]
fn passing_trouble_is_outlasted_when_it_comes_as_json() {
    let (host, _) = serve(&[
        (
            "500 Oops",
            r#"{"id": 1, "error": {"code": -32603, "message": "Internal error"}}"#,
        ),
        (
            "200 OK",
            r#"{"id": 2, "error": {"code": -32005, "message": "limit exceeded"}}"#,
        ),
        ("200 OK", r#"{"id": 3, "result": "0x7"}"#),
    ]);
    let provider = Provider::connect(&format!("http://{host}")).unwrap();
    assert_eq!(provider.block_number().unwrap(), 7);
}

#[test]
fn a_range_of_logs_is_split_on_any_refusal_and_no_log_repeats() {
    let log = json!({"address": abide_primitives::Address::ZERO, "topics": [], "data": "0x", "blockNumber": 1, "logIndex": 0});
    let (host, _) = serve(&[
        ("403 Forbidden", "the range is too wide"),
        ("200 OK", r#"{"id": 2, "result": []}"#),
        (
            "200 OK",
            &json!({"id": 3, "result": [log, log]}).to_string(),
        ),
    ]);
    let provider = Provider::connect(&format!("http://{host}")).unwrap();
    assert_eq!(provider.logs(&Default::default(), 0, 1).unwrap().len(), 1);
}

#[test]
fn a_reply_that_stops_half_way_times_out() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let fetch = Fetch::new(&format!("http://{}", listener.local_addr().unwrap())).unwrap();
    std::thread::spawn(move || {
        for mut stream in listener.incoming().flatten() {
            let _ = stream.read(&mut [0; 1024]);
            let _ = stream.write_all(b"HTTP/1.1 200 OK\r\ncontent-length: 9\r\n\r\n[");
            let _ = stream.read_to_end(&mut Vec::new());
        }
    });
    let got = fetch.with_timeout(Duration::from_millis(200)).get();
    assert!(matches!(got, Err(FetchError::Timeout { .. })), "{got:?}");
}

#[test]
fn an_error_names_a_missing_method_and_quotes_no_key_from_a_result() {
    let (host, _) = serve(&[
        (
            "200 OK",
            r#"{"id": 1, "error": {"code": -32601, "message": "not found"}}"#,
        ),
        ("200 OK", r#"{"id": 2, "result": "SECRETKEY is no key"}"#),
    ]);
    let provider = Provider::connect(&format!("http://{host}/SECRETKEY")).unwrap();
    let error = || provider.block(Default::default()).unwrap_err().to_string();
    assert!(error().contains("eth_getBlockByNumber: not found"));
    assert!(error().contains("\"… is no key"));
}
