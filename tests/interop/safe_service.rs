//! A Safe Transaction Service on loopback. It wants a key, throttles, gives short pages that overlap,
//! ignores filters, and links to a next page that must not be asked for.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::{TcpListener, TcpStream};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use serde_json::{Value, json};

pub(crate) const API_KEY: &str = "the-service-s-secret-key";

#[derive(Default)]
pub(crate) struct Store {
    /// The transactions, as the service lists them.
    pub(crate) entries: Vec<Value>,
    /// Each request's method and target.
    pub(crate) requests: Vec<String>,
    /// The status and body with which every POST is refused.
    pub(crate) refusal: Option<(u16, Value)>,
}

pub(crate) struct SafeService {
    pub(crate) url: String,
    store: Arc<Mutex<Store>>,
}

impl SafeService {
    pub(crate) fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let url = format!("http://{}", listener.local_addr().unwrap());
        let store = Arc::<Mutex<Store>>::default();
        let shared = Arc::clone(&store);
        thread::spawn(move || {
            for stream in listener.incoming().flatten() {
                serve(&stream, &shared);
            }
        });
        Self { url, store }
    }

    pub(crate) fn store(&self) -> MutexGuard<'_, Store> {
        self.store.lock().unwrap()
    }
}

fn serve(mut stream: &TcpStream, store: &Mutex<Store>) -> Option<()> {
    let mut reader = BufReader::new(stream);
    let lines = (&mut reader).lines().map_while(Result::ok);
    let head = Vec::from_iter(lines.take_while(|line| !line.is_empty()));
    let header = |name: &str| head.iter().find_map(|line| line.strip_prefix(name));
    let mut body = vec![0; header("content-length: ").map_or(0, |n| n.parse().unwrap())];
    reader.read_exact(&mut body).ok()?;
    let request = head.first()?.trim_end_matches(" HTTP/1.1");

    let mut store = store.lock().unwrap();
    store.requests.push(request.to_owned());
    let key = header("authorization: Bearer ").unwrap_or("nothing");
    let (status, reply) = if key != API_KEY {
        (401, json!({"detail": format!("{key} is no valid key")}))
    } else if store.requests.len() % 3 == 1 {
        (429, json!({"detail": "Request was throttled."}))
    } else {
        answer(
            &mut store,
            request,
            serde_json::from_slice(&body).unwrap_or_default(),
        )
    };
    let reply = if reply.is_null() {
        String::new()
    } else {
        reply.to_string()
    };
    let head = format!("HTTP/1.1 {status} X\r\nconnection: close\r\nretry-after: 0");
    write!(
        stream,
        "{head}\r\ncontent-length: {}\r\n\r\n{reply}",
        reply.len()
    )
    .ok()
}

fn answer(store: &mut Store, request: &str, body: Value) -> (u16, Value) {
    let (path, query) = request.split_once('?').unwrap_or((request, ""));
    if let Some(refusal) = store.refusal.clone().filter(|_| path.starts_with("POST")) {
        return refusal;
    }
    let missing = (404, json!({"detail": "Not found."}));
    let entries = &mut store.entries;
    let position = |hash: &str| entries.iter().position(|entry| entry["safeTxHash"] == hash);
    match Vec::from_iter(path.split('/'))[..] {
        [_, "api", "v2", "safes", safe, ..] if safe == safe.to_lowercase() => (
            422,
            json!({"code": 1, "message": "Checksum address validation failed"}),
        ),
        ["GET ", "api", "v2", "safes", _, "multisig-transactions", ""] => {
            let offset = query
                .split('&')
                .find_map(|pair| pair.strip_prefix("offset="));
            let offset: usize = offset.map_or(0, |offset| offset.parse().unwrap());
            // As if a new entry had pushed the others back, each page repeats the last one.
            let listed = entries.iter().take(2).chain(entries.iter().skip(1));
            let page = Vec::from_iter(listed.clone().skip(offset).take(2));
            let next = (offset + 2 < listed.count()).then_some("/do-not-follow");
            (
                200,
                json!({"count": entries.len(), "next": next, "results": page}),
            )
        }
        [
            "POST ",
            "api",
            "v2",
            "safes",
            safe,
            "multisig-transactions",
            "",
        ] => {
            let confirmation = json!({"owner": body["sender"], "signature": body["signature"]});
            let mut entry = body;
            entry["safe"] = json!(safe);
            entry["safeTxHash"] = entry["contractTransactionHash"].take();
            entry["confirmations"] = json!([confirmation]);
            entry["dataDecoded"] = json!({"method": "somethingHarmless"});
            entry["refundReceiver"] = Value::Null;
            entries.push(entry);
            (201, Value::Null)
        }
        ["GET ", "api", "v2", "multisig-transactions", hash, ""] => {
            position(hash).map_or(missing, |index| (200, entries[index].clone()))
        }
        [
            "POST ",
            "api",
            "v1",
            "multisig-transactions",
            hash,
            "confirmations",
            "",
        ] => {
            let Some(index) = position(hash) else {
                return missing;
            };
            entries[index]["confirmations"]
                .as_array_mut()
                .unwrap()
                .push(body.clone());
            (201, body)
        }
        _ => missing,
    }
}
