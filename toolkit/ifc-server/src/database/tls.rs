//! Encrypted connections to PostgreSQL.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::WebPkiSupportedAlgorithms;
use rustls::pki_types::pem::PemObject;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::server::ParsedCertificate;
use rustls::{DigitallySignedStruct, RootCertStore, SignatureScheme};
use rustls_platform_verifier::BuilderVerifierExt;
use tokio_postgres_rustls::MakeRustlsConnect;

use crate::error::{Error, OrFail, Result};

/// Whose certificate is taken.
pub(super) enum Trust {
    /// For modes that would go on without TLS too, so that a check could keep nobody out.
    Anyone,
    /// One for the host's name, from an authority that the system trusts.
    System,
    /// One that is in this file, or is signed by one that is.
    File { path: PathBuf, checks_name: bool },
}

#[derive(Debug)]
struct Verifier {
    /// `None` trusts anyone.
    roots: Option<Roots>,
    algorithms: WebPkiSupportedAlgorithms,
}

#[derive(Debug)]
struct Roots {
    certificates: Vec<CertificateDer<'static>>,
    store: RootCertStore,
    checks_name: bool,
}

#[allow(deprecated, reason = "the other provider is a large C build, and the command has this one already")]
pub(super) fn connector(trust: Trust) -> Result<MakeRustlsConnect> {
    let provider = Arc::new(rustls::crypto::ring::default_provider());
    let algorithms = provider.signature_verification_algorithms;
    let builder =
        rustls::ClientConfig::builder_with_provider(provider).with_safe_default_protocol_versions().or_fail()?;
    let verifier = |roots| Arc::new(Verifier { roots, algorithms });
    let builder = match trust {
        Trust::System => builder.with_platform_verifier().or_fail()?,
        Trust::Anyone => builder.dangerous().with_custom_certificate_verifier(verifier(None)),
        Trust::File { path, checks_name } => {
            builder.dangerous().with_custom_certificate_verifier(verifier(Some(Roots::read(&path, checks_name)?)))
        }
    };
    Ok(MakeRustlsConnect::new(builder.with_no_client_auth()))
}

impl Roots {
    fn read(path: &Path, checks_name: bool) -> Result<Self> {
        let unusable = |cause: String| {
            Error::request(format!("{}: {cause}; let sslrootcert name a PEM file of certificates", path.display()))
        };
        let certificates =
            CertificateDer::pem_file_iter(path).and_then(Iterator::collect::<std::result::Result<Vec<_>, _>>);
        let certificates = certificates.map_err(|cause| unusable(cause.to_string()))?;
        if certificates.is_empty() {
            return Err(unusable("it has no certificate".to_owned()));
        }
        let mut store = RootCertStore::empty();
        store.add_parsable_certificates(certificates.iter().cloned());
        Ok(Self { certificates, store, checks_name })
    }
}

impl ServerCertVerifier for Verifier {
    fn verify_server_cert(
        &self,
        own: &CertificateDer,
        intermediates: &[CertificateDer],
        name: &ServerName,
        _: &[u8],
        now: UnixTime,
    ) -> std::result::Result<ServerCertVerified, rustls::Error> {
        let Some(roots) = &self.roots else { return Ok(ServerCertVerified::assertion()) };
        let parsed = ParsedCertificate::try_from(own)?;
        // A certificate that signs itself is an authority's by its flags, and the check of a chain refuses those.
        if !roots.certificates.contains(own) {
            let algorithms = self.algorithms.all;
            rustls::client::verify_server_cert_signed_by_trust_anchor(
                &parsed,
                &roots.store,
                intermediates,
                now,
                algorithms,
            )?;
        }
        if roots.checks_name {
            rustls::client::verify_server_name(&parsed, name)?;
        }
        Ok(ServerCertVerified::assertion())
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> std::result::Result<HandshakeSignatureValid, rustls::Error> {
        rustls::crypto::verify_tls12_signature(message, certificate, signature, &self.algorithms)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer,
        signature: &DigitallySignedStruct,
    ) -> std::result::Result<HandshakeSignatureValid, rustls::Error> {
        rustls::crypto::verify_tls13_signature(message, certificate, signature, &self.algorithms)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        self.algorithms.supported_schemes()
    }
}
