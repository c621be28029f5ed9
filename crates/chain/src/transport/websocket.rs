//! A WebSocket as a [`Connection`].

use std::io;
use std::net::{TcpStream, ToSocketAddrs};
use std::sync::Arc;

use serde_json::Value;
use tungstenite::client::IntoClientRequest;
use tungstenite::protocol::WebSocketConfig;
use tungstenite::stream::MaybeTlsStream;
use tungstenite::{Connector, Error, HandshakeError, Message, WebSocket};

use super::socket::Connection;
use crate::fetch::{LARGEST_REPLY, TIMEOUT, cryptography};
use crate::{Endpoint, FetchError};

pub(super) fn open(endpoint: &Endpoint) -> Result<Box<dyn Connection>, FetchError> {
    let malformed = FetchError::Url("it is malformed");
    let mut request = endpoint
        .url()
        .as_str()
        .into_client_request()
        .map_err(|_| malformed.clone())?;
    if let Some(authorization) = endpoint.authorization() {
        if !endpoint.is_encrypted() && !endpoint.is_loopback() {
            return Err(FetchError::Insecure {
                host: endpoint.to_string(),
            });
        }
        request.headers_mut().insert(
            "authorization",
            authorization.parse().map_err(|_| malformed)?,
        );
    }
    let port = request
        .uri()
        .port_u16()
        .unwrap_or(if endpoint.is_encrypted() { 443 } else { 80 });
    let host = request
        .uri()
        .host()
        .unwrap_or_default()
        .trim_matches(['[', ']']);
    let stream = connect(host, port).map_err(|error| FetchError::unreachable(endpoint, error))?;
    let connector = match endpoint.is_encrypted() {
        true => tls().map_err(|error| FetchError::unreachable(endpoint, error))?,
        false => Connector::Plain,
    };
    let config = WebSocketConfig::default()
        .max_message_size(Some(LARGEST_REPLY))
        .max_frame_size(Some(LARGEST_REPLY));
    match tungstenite::client_tls_with_config(request, stream, Some(config), Some(connector)) {
        Ok((socket, _)) => Ok(Box::new(socket)),
        Err(HandshakeError::Failure(Error::Http(response))) => Err(FetchError::Status {
            host: endpoint.to_string(),
            status: response.status().as_u16(),
            retry_after: None,
        }),
        Err(error) => Err(FetchError::unreachable(endpoint, error)),
    }
}

fn connect(host: &str, port: u16) -> io::Result<TcpStream> {
    let mut stream = Err(io::ErrorKind::AddrNotAvailable.into());
    for address in (host, port).to_socket_addrs()? {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&address, TIMEOUT));
    }
    let stream = stream?;
    stream.set_read_timeout(Some(TIMEOUT))?;
    stream.set_write_timeout(Some(TIMEOUT))?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

fn tls() -> Result<Connector, rustls::Error> {
    let roots = rustls::RootCertStore {
        roots: webpki_roots::TLS_SERVER_ROOTS.to_vec(),
    };
    let builder = rustls::ClientConfig::builder_with_provider(cryptography())
        .with_safe_default_protocol_versions()?;
    Ok(Connector::Rustls(Arc::new(
        builder.with_root_certificates(roots).with_no_client_auth(),
    )))
}

impl Connection for WebSocket<MaybeTlsStream<TcpStream>> {
    fn send(&mut self, message: String) -> io::Result<()> {
        WebSocket::send(self, Message::text(message)).map_err(as_io)
    }

    fn receive(&mut self) -> io::Result<Value> {
        match self.read().map_err(as_io)? {
            Message::Close(_) => Err(io::ErrorKind::ConnectionAborted.into()),
            message @ (Message::Text(_) | Message::Binary(_)) => {
                Ok(serde_json::from_slice(&message.into_data())?)
            }
            // tungstenite answers pings itself.
            _ => Ok(Value::Null),
        }
    }
}

fn as_io(error: Error) -> io::Error {
    match error {
        Error::Io(error) => error,
        Error::Capacity(_) => io::ErrorKind::FileTooLarge.into(),
        other => io::Error::other(other),
    }
}
