//! A node's local socket as a [`Connection`].

use std::io::{self, BufReader, Read, Write};
use std::time::Duration;

use serde::Deserialize;
use serde_json::Value;

use super::socket::Connection;
use crate::fetch::MAX_REPLY_SIZE;
use crate::{Endpoint, FetchError};

pub(super) fn open(endpoint: &Endpoint) -> Result<Box<dyn Connection>, FetchError> {
    let stream = connect(&endpoint.to_string(), endpoint.options.timeout())
        .map_err(|error| FetchError::unreachable(endpoint, error))?;
    Ok(Box::new(BufReader::with_capacity(1 << 16, stream)))
}

#[cfg(unix)]
fn connect(path: &str, timeout: Duration) -> io::Result<std::os::unix::net::UnixStream> {
    let stream = std::os::unix::net::UnixStream::connect(path)?;
    stream.set_read_timeout(Some(timeout))?;
    stream.set_write_timeout(Some(timeout))?;
    Ok(stream)
}

#[cfg(not(unix))]
fn connect(path: &str, _: Duration) -> io::Result<std::fs::File> {
    // Any other path would be an ordinary file, which a request would overwrite.
    if !path.starts_with(r"\\.\pipe\") {
        return Err(io::Error::other("it is not a named pipe"));
    }
    std::fs::File::options().read(true).write(true).open(path)
}

impl<S: Read + Write + Send> Connection for BufReader<S> {
    fn send(&mut self, message: String) -> io::Result<()> {
        self.get_mut().write_all((message + "\n").as_bytes())
    }

    /// Not every node ends a reply with a line end, so it is the JSON that says where it stops.
    fn receive(&mut self) -> io::Result<Value> {
        let mut limited = self.by_ref().take(MAX_REPLY_SIZE as u64);
        let reply = Value::deserialize(&mut serde_json::Deserializer::from_reader(&mut limited));
        reply.map_err(|error| {
            if limited.limit() == 0 {
                io::ErrorKind::FileTooLarge.into()
            } else {
                error.into()
            }
        })
    }
}
