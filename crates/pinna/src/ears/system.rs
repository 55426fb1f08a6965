//! This system's TLS and its proxy.

use ureq::Proxy;
use ureq::tls::{RootCerts, TlsConfig};

/// It trusts the certificates that the system trusts, a company's own among them.
pub(super) fn tls() -> TlsConfig {
    let builder = TlsConfig::builder().root_certs(RootCerts::PlatformVerifier);
    #[cfg(any(windows, target_os = "macos"))]
    let builder = builder.provider(ureq::tls::TlsProvider::NativeTls);
    #[cfg(not(any(windows, target_os = "macos")))]
    #[allow(
        deprecated,
        reason = "it lacks only post-quantum ciphers, and public files with pinned checksums need none"
    )]
    let builder = builder.unversioned_rustls_crypto_provider(rustls::crypto::ring::default_provider().into());
    builder.build()
}

/// From variables such as `HTTPS_PROXY`, or else from the settings of Windows or macOS.
pub(super) fn proxy() -> Option<Proxy> {
    let of_macos = || {
        let printed = std::process::Command::new("/usr/sbin/scutil").arg("--proxy").output().ok()?;
        Proxy::new(&proxy_of_scutil(&String::from_utf8_lossy(&printed.stdout))?).ok()
    };
    Proxy::try_from_env().or_else(|| cfg!(target_os = "macos").then(of_macos).flatten())
}

/// The address in the lines `key : value` that macOS prints of its settings.
fn proxy_of_scutil(printed: &str) -> Option<String> {
    let value =
        |key: &str| printed.lines().find_map(|line| line.trim().strip_prefix(key)?.strip_prefix(" : "));
    let address = format!("http://{}:{}", value("HTTPSProxy")?, value("HTTPSPort")?);
    (value("HTTPSEnable")? == "1").then_some(address)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_proxy_of_macos_counts_only_while_it_is_enabled() {
        let printed = "<dictionary> {\n  HTTPPort : 80\n  HTTPSEnable : 1\n  HTTPSPort : 3128\n  HTTPSProxy : localhost\n}";
        assert_eq!(proxy_of_scutil(printed).as_deref(), Some("http://localhost:3128"));
        assert_eq!(proxy_of_scutil(&printed.replace("Enable : 1", "Enable : 0")), None);
    }
}
