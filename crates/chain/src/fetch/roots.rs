//! The certificate authorities that are trusted: Mozilla's, which are built in, and the system's.

use std::sync::{Arc, OnceLock};

use rustls::pki_types::CertificateDer;
use ureq::tls::{Certificate, RootCerts, TlsConfig};

/// One set of authorities. ureq takes one at a time, so the other is tried if a certificate's
/// issuer is unknown. Most connections then never read the system's files.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Roots {
    BuiltIn,
    /// Those of `SSL_CERT_FILE` and `SSL_CERT_DIR`, or else of the system's store.
    System,
}

impl Roots {
    pub(super) fn other(self) -> Self {
        match self {
            Self::BuiltIn => Self::System,
            Self::System => Self::BuiltIn,
        }
    }

    pub(super) fn config(self) -> TlsConfig {
        let roots = match self {
            Self::BuiltIn => RootCerts::WebPki,
            Self::System => {
                let certificates = system().0.iter().map(|der| Certificate::from_der(der));
                RootCerts::new_with_certs(&certificates.collect::<Vec<_>>())
            }
        };
        TlsConfig::builder()
            .unversioned_rustls_crypto_provider(cryptography())
            .root_certs(roots)
            .build()
    }
}

/// A TLS client that trusts both sets.
pub(crate) fn tls_client() -> Result<Arc<rustls::ClientConfig>, rustls::Error> {
    let mut roots = rustls::RootCertStore {
        roots: webpki_roots::TLS_SERVER_ROOTS.to_vec(),
    };
    roots.add_parsable_certificates(system().0.iter().cloned());
    let builder = rustls::ClientConfig::builder_with_provider(cryptography())
        .with_safe_default_protocol_versions()?;
    let builder = builder.with_root_certificates(roots);
    Ok(Arc::new(builder.with_no_client_auth()))
}

/// Whether the cause of a failed connection is a certificate from an authority that is not trusted.
pub(crate) fn is_unknown_issuer(cause: &str) -> bool {
    cause.contains("UnknownIssuer")
}

/// What to say of such a certificate, once both sets have been tried.
pub(crate) fn unknown_issuer() -> String {
    let cause = "its certificate is from an unknown authority";
    match &system().1 {
        Some(error) => format!("{cause}, and some authorities could not be loaded: {error}"),
        None => format!("{cause}; set SSL_CERT_FILE to that authority's PEM file to trust it"),
    }
}

/// The system's authorities, and the first error in reading them.
fn system() -> &'static (Vec<CertificateDer<'static>>, Option<String>) {
    static SYSTEM: OnceLock<(Vec<CertificateDer<'static>>, Option<String>)> = OnceLock::new();
    SYSTEM.get_or_init(|| {
        let found = rustls_native_certs::load_native_certs();
        (found.certs, found.errors.first().map(ToString::to_string))
    })
}

#[allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but builds with only a C compiler"
)]
fn cryptography() -> Arc<rustls::crypto::CryptoProvider> {
    Arc::new(rustls::crypto::ring::default_provider())
}
