//! An HTTP server on loopback, whose answers a test scripts.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};

use abide_chain::Provider;
use serde_json::{Value, json};

pub(crate) struct Server {
    pub(crate) url: String,
    posts: Arc<Mutex<Vec<Value>>>,
}

impl Server {
    /// Answers each request's head and JSON body, which is null for a GET, with a status and JSON.
    pub(crate) fn start(
        answer: impl Fn(&str, &Value) -> (u16, Value) + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let posts = Arc::<Mutex<Vec<Value>>>::default();
        let shared = Arc::new((answer, posts.clone()));
        std::thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let shared = shared.clone();
                std::thread::spawn(move || serve(&stream, &shared.0, &shared.1));
            }
        });
        Self { url, posts }
    }

    /// A node that answers each request with `answer(method, params)`, and a batch in reverse.
    pub(crate) fn node(answer: impl Fn(&str, &Value) -> Value + Send + Sync + 'static) -> Self {
        Self::start(move |_, body| (200, reply(body, &answer)))
    }

    pub(crate) fn provider(&self) -> Provider {
        Provider::connect(&self.url).unwrap()
    }

    /// The body of each HTTP request so far.
    pub(crate) fn posts(&self) -> Vec<Value> {
        self.posts.lock().unwrap().clone()
    }

    /// Each JSON-RPC request so far, in a batch or not.
    pub(crate) fn requests(&self) -> Vec<Value> {
        let members = |post: Value| post.as_array().cloned().unwrap_or_else(|| vec![post]);
        self.posts().into_iter().flat_map(members).collect()
    }
}

/// The reply to a request or a batch. An answer with an `error` is an error, and any other a result.
pub(crate) fn reply(body: &Value, answer: &impl Fn(&str, &Value) -> Value) -> Value {
    if let Some(batch) = body.as_array() {
        return batch.iter().rev().map(|one| reply(one, answer)).collect();
    }
    match answer(body["method"].as_str().unwrap(), &body["params"]) {
        failed if failed["error"].is_object() => {
            json!({"id": body["id"], "error": failed["error"]})
        }
        result => json!({"id": body["id"], "result": result}),
    }
}

pub(crate) fn error(code: i64, message: &str) -> Value {
    json!({"error": {"code": code, "message": message}})
}

fn serve(
    mut stream: &TcpStream,
    answer: &impl Fn(&str, &Value) -> (u16, Value),
    posts: &Mutex<Vec<Value>>,
) -> Option<()> {
    let mut reader = BufReader::new(stream);
    loop {
        let lines = (&mut reader).lines().map_while(Result::ok);
        let head: Vec<String> = lines.take_while(|line| !line.is_empty()).collect();
        head.first()?;
        let length = head
            .iter()
            .find_map(|line| line.strip_prefix("content-length: ")?.parse().ok());
        let mut body = vec![0; length.unwrap_or(0)];
        reader.read_exact(&mut body).ok()?;
        let body: Value = serde_json::from_slice(&body).unwrap_or_default();
        posts.lock().unwrap().push(body.clone());
        let (status, json) = answer(&head.join("\n"), &body);
        let json = json.to_string();
        let length = json.len();
        let response = format!(
            "HTTP/1.1 {status} X\r\nretry-after: 0\r\ncontent-length: {length}\r\n\r\n{json}"
        );
        stream.write_all(response.as_bytes()).ok()?;
    }
}
