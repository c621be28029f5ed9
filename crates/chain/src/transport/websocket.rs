//! A WebSocket as a [`Connection`].

use std::io;
use std::net::TcpStream;

use serde_json::Value;
use tungstenite::client::IntoClientRequest;
use tungstenite::protocol::WebSocketConfig;
use tungstenite::stream::MaybeTlsStream;
use tungstenite::{Connector, Error, HandshakeError, Message, WebSocket};

use super::socket::Connection;
use super::tunnel;
use crate::fetch::{MAX_REPLY_SIZE, proxy_for, reason_in, roots};
use crate::{Endpoint, FetchError};

pub(super) fn open(endpoint: &Endpoint) -> Result<Box<dyn Connection>, FetchError> {
    let mut request = endpoint
        .url()
        .as_str()
        .into_client_request()
        .map_err(|_| FetchError::Url("it is malformed"))?;
    if endpoint.has_password() && !endpoint.is_encrypted() && !endpoint.is_loopback() {
        return Err(FetchError::Insecure {
            host: endpoint.to_string(),
        });
    }
    request.headers_mut().extend(endpoint.headers()?);
    let port = request
        .uri()
        .port_u16()
        .unwrap_or(if endpoint.is_encrypted() { 443 } else { 80 });
    let (proxy, timeout) = (proxy_for(endpoint)?, endpoint.options.timeout());
    let stream = tunnel::connect(endpoint.host(), port, proxy.as_ref(), timeout)
        .map_err(|error| FetchError::unreachable(endpoint, error))?;
    let connector = match endpoint.is_encrypted() {
        true => Connector::Rustls(
            roots::tls_client().map_err(|error| FetchError::unreachable(endpoint, error))?,
        ),
        false => Connector::Plain,
    };
    let config = WebSocketConfig::default()
        .max_message_size(Some(MAX_REPLY_SIZE))
        .max_frame_size(Some(MAX_REPLY_SIZE));
    match tungstenite::client_tls_with_config(request, stream, Some(config), Some(connector)) {
        Ok((socket, _)) => Ok(Box::new(socket)),
        Err(HandshakeError::Failure(Error::Http(response))) => Err(FetchError::Status {
            host: endpoint.to_string(),
            status: response.status().as_u16(),
            retry_after: None,
            reason: response
                .body()
                .as_ref()
                .and_then(|body| reason_in(body, endpoint)),
        }),
        Err(error) if roots::is_unknown_issuer(&error.to_string()) => {
            Err(FetchError::unreachable(endpoint, roots::unknown_issuer()))
        }
        Err(error) => Err(FetchError::unreachable(endpoint, error)),
    }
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
