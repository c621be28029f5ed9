//! A TCP connection for a WebSocket: direct, or through an HTTP or SOCKS5 proxy.

use std::io::{self, Read, Write};
use std::net::{IpAddr, TcpStream, ToSocketAddrs};
use std::time::Duration;

use abide_wallet::Zeroizing;
use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use ureq::{Proxy, ProxyProtocol};

/// The longest reply to `CONNECT` that is read.
const MAX_HEAD_SIZE: usize = 16 << 10;

pub(super) fn connect(
    host: &str,
    port: u16,
    proxy: Option<&Proxy>,
    timeout: Duration,
) -> io::Result<TcpStream> {
    let Some(proxy) = proxy else {
        return dial(host, port, timeout);
    };
    let handshake = match proxy.protocol() {
        ProxyProtocol::Http => http_connect,
        ProxyProtocol::Socks5 | ProxyProtocol::Socks5h => socks5,
        _ => {
            return Err(io::Error::other(
                "a WebSocket needs an http:// or socks5:// proxy",
            ));
        }
    };
    let (proxy_host, proxy_port) = (proxy.host(), proxy.port());
    dial(proxy_host.trim_matches(['[', ']']), proxy_port, timeout)
        .and_then(|mut stream| handshake(&mut stream, proxy, host, port).map(|()| stream))
        .map_err(|e| io::Error::other(format!("{e} (by the proxy {proxy_host}:{proxy_port})")))
}

fn dial(host: &str, port: u16, timeout: Duration) -> io::Result<TcpStream> {
    let mut stream = Err(io::ErrorKind::AddrNotAvailable.into());
    for address in (host, port).to_socket_addrs()? {
        stream = stream.or_else(|_| TcpStream::connect_timeout(&address, timeout));
    }
    let stream = stream?;
    stream.set_read_timeout(Some(timeout))?;
    stream.set_write_timeout(Some(timeout))?;
    stream.set_nodelay(true)?;
    Ok(stream)
}

/// RFC 9110, section 9.3.6.
fn http_connect(stream: &mut TcpStream, proxy: &Proxy, host: &str, port: u16) -> io::Result<()> {
    let target = match host.contains(':') {
        true => format!("[{host}]:{port}"),
        false => format!("{host}:{port}"),
    };
    let mut request = Zeroizing::new(String::with_capacity(2048));
    request.push_str(&format!("CONNECT {target} HTTP/1.1\r\nHost: {target}\r\n"));
    if let Some(user) = proxy.username() {
        let pair = Zeroizing::new([user, proxy.password().unwrap_or_default()].join(":"));
        request.push_str("Proxy-Authorization: Basic ");
        BASE64_STANDARD.encode_string(pair.as_bytes(), &mut request);
        request.push_str("\r\n");
    }
    request.push_str("\r\n");
    stream.write_all(request.as_bytes())?;

    // A byte at a time, since whatever follows the head is the node's.
    let mut head = Vec::new();
    while !head.ends_with(b"\r\n\r\n") && head.len() < MAX_HEAD_SIZE {
        head.extend(read::<1>(stream)?);
    }
    let status = String::from_utf8_lossy(&head)
        .split(' ')
        .nth(1)
        .and_then(|s| s.parse().ok());
    match status {
        Some(200..300u16) => Ok(()),
        Some(status) => Err(io::Error::other(format!("HTTP status {status}"))),
        None => Err(io::Error::other("the reply is not HTTP")),
    }
}

/// RFC 1928, with the passwords of RFC 1929.
fn socks5(stream: &mut TcpStream, proxy: &Proxy, host: &str, port: u16) -> io::Result<()> {
    const VERSION: u8 = 5;
    const NO_PASSWORD: u8 = 0;
    const PASSWORD: u8 = 2;
    stream.write_all(match proxy.username() {
        Some(_) => &[VERSION, 2, NO_PASSWORD, PASSWORD],
        None => &[VERSION, 1, NO_PASSWORD],
    })?;
    match (read(stream)?, proxy.username()) {
        ([VERSION, NO_PASSWORD], _) => {}
        ([VERSION, PASSWORD], Some(user)) => {
            let mut message = Zeroizing::new(Vec::with_capacity(513));
            message.push(1);
            push_counted(&mut message, user)?;
            push_counted(&mut message, proxy.password().unwrap_or_default())?;
            stream.write_all(&message)?;
            if read::<2>(stream)?[1] != 0 {
                return Err(io::Error::other("the user or password was refused"));
            }
        }
        _ => return Err(io::Error::other("a user and password are wanted")),
    }

    let mut request = vec![VERSION, 1, 0];
    match host.parse() {
        Ok(IpAddr::V4(address)) => request.extend([1].iter().chain(&address.octets())),
        Ok(IpAddr::V6(address)) => request.extend([4].iter().chain(&address.octets())),
        Err(_) => {
            request.push(3);
            push_counted(&mut request, host)?;
        }
    }
    request.extend(port.to_be_bytes());
    stream.write_all(&request)?;
    let bound_address = match read(stream)? {
        [VERSION, 0, _, 1] => 4,
        [VERSION, 0, _, 4] => 16,
        [VERSION, 0, _, 3] => read::<1>(stream)?[0].into(),
        [_, code, ..] => return Err(io::Error::other(format!("SOCKS error {code}"))),
    };
    stream.read_exact(&mut vec![0; bound_address + 2])
}

fn push_counted(message: &mut Vec<u8>, text: &str) -> io::Result<()> {
    let too_long = |_| io::Error::other("SOCKS takes names and passwords of up to 255 bytes");
    message.push(u8::try_from(text.len()).map_err(too_long)?);
    message.extend(text.bytes());
    Ok(())
}

fn read<const N: usize>(stream: &mut TcpStream) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    stream.read_exact(&mut bytes).map(|()| bytes)
}
