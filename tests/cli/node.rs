//! A JSON-RPC node on loopback, backed by a chain in memory, that a test can meddle with.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex};
use std::thread;

use abide::chain::{Embedded, Transport, TransportError};
use serde_json::{Value, json};

/// Answers a method in the chain's place, with an object that holds `result` or `error`.
type Meddler = dyn Fn(&str, &Value) -> Option<Value> + Send + Sync;

struct State {
    chain: Embedded,
    meddler: Box<Meddler>,
    methods: Mutex<Vec<String>>,
}

pub(crate) struct Node {
    pub(crate) url: String,
    state: Arc<State>,
}

impl Node {
    pub(crate) fn start() -> Self {
        Self::meddling(|_, _| None)
    }

    pub(crate) fn meddling(
        meddler: impl Fn(&str, &Value) -> Option<Value> + Send + Sync + 'static,
    ) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}/v2/SECRETKEY", listener.local_addr().unwrap());
        let state = Arc::new(State {
            chain: Embedded::in_memory().unwrap(),
            meddler: Box::new(meddler),
            methods: Mutex::default(),
        });
        let shared = Arc::clone(&state);
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                let state = Arc::clone(&shared);
                thread::spawn(move || serve(&stream, &state));
            }
        });
        Self { url, state }
    }

    /// Every method asked for so far, in order.
    pub(crate) fn methods(&self) -> Vec<String> {
        self.state.methods.lock().unwrap().clone()
    }

    pub(crate) fn broadcasts(&self) -> usize {
        self.methods()
            .iter()
            .filter(|m| m.starts_with("eth_send"))
            .count()
    }

    /// Asks the chain itself.
    pub(crate) fn request(&self, method: &str, params: Value) -> Value {
        self.state.chain.request(method, params).unwrap()
    }
}

fn serve(mut stream: &TcpStream, state: &State) -> Option<()> {
    let mut reader = BufReader::new(stream);
    loop {
        let mut length = None;
        for header in (&mut reader)
            .lines()
            .map_while(Result::ok)
            .take_while(|l| !l.is_empty())
        {
            if let Some(value) = header.to_lowercase().strip_prefix("content-length:") {
                length = value.trim().parse().ok();
            }
        }
        let mut body = vec![0; length?];
        reader.read_exact(&mut body).ok()?;
        let reply = answer(&serde_json::from_slice(&body).ok()?, state).to_string();
        let response = format!(
            "HTTP/1.1 200 OK\r\ncontent-length: {}\r\n\r\n{reply}",
            reply.len()
        );
        stream.write_all(response.as_bytes()).ok()?;
    }
}

fn answer(request: &Value, state: &State) -> Value {
    if let Some(batch) = request.as_array() {
        // JSON-RPC lets the replies come in any order.
        let replies: Vec<Value> = batch.iter().map(|one| answer(one, state)).collect();
        return replies.into_iter().rev().collect();
    }
    let (method, params) = (request["method"].as_str().unwrap(), &request["params"]);
    state.methods.lock().unwrap().push(method.to_owned());
    let honest = || match state.chain.request(method, params.clone()) {
        Ok(result) => json!({ "result": result }),
        Err(TransportError::Rpc(e)) => {
            json!({ "error": { "code": e.code, "message": e.message, "data": e.data } })
        }
        Err(other) => panic!("{other}"),
    };
    let mut reply = (state.meddler)(method, params).unwrap_or_else(honest);
    reply["jsonrpc"] = json!("2.0");
    reply["id"] = request["id"].clone();
    reply
}
