//! Who may use the API.

use std::net::IpAddr;

use axum::http::uri::Authority;
use axum::http::{HeaderMap, StatusCode, header};
use subtle::ConstantTimeEq;

use super::problem::Problem;
use crate::digest::fingerprint;

/// What a route does.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Need {
    /// Health and metrics.
    Nothing,
    /// Shows the network.
    Read,
    /// Computes, and may hold wavelengths.
    Compute,
    /// Changes the TED.
    Change,
}

#[derive(Debug)]
pub enum Access {
    /// Digests are compared, so that the time taken does not tell the token's length.
    Token { digest: String },
    /// Programs on this machine may do all, but not the pages of other sites in its browsers.
    Loopback,
    /// Anyone may ask, and nobody may change.
    ReadOnly,
}

impl Access {
    pub fn new(token: Option<&str>, listener: IpAddr) -> Self {
        match token {
            Some(token) => Self::Token { digest: fingerprint(token.as_bytes()) },
            None if listener.to_canonical().is_loopback() => Self::Loopback,
            None => Self::ReadOnly,
        }
    }

    /// Whether to hold an answer's wavelengths. A hold takes them from routers, so it needs the right to change.
    pub fn holds(&self, asked: Option<bool>) -> Result<bool, Problem> {
        let is_allowed = !matches!(self, Self::ReadOnly);
        if asked == Some(true) && !is_allowed {
            let why = "without a token, wavelengths are held only on a loopback listener; set --http-token-file";
            return Err(Problem::new(StatusCode::FORBIDDEN, why));
        }
        Ok(asked.unwrap_or(is_allowed))
    }

    pub fn check(&self, need: Need, headers: &HeaderMap) -> Result<(), Problem> {
        let forbidden = |why: &str| Err(Problem::new(StatusCode::FORBIDDEN, why));
        match (self, need) {
            (_, Need::Nothing) => Ok(()),
            (Self::Token { digest }, _) => check_token(digest, headers),
            (Self::ReadOnly, Need::Change) => {
                forbidden("without a token, changes are taken only on a loopback listener; set --http-token-file")
            }
            (Self::Loopback, _) if !names_this_machine(headers) => {
                forbidden("without a token, the host must be localhost or an IP address; set --http-token-file")
            }
            (_, Need::Compute | Need::Change) if is_cross_site(headers) => {
                forbidden("requests from the pages of other sites are refused")
            }
            _ => Ok(()),
        }
    }
}

fn check_token(digest: &str, headers: &HeaderMap) -> Result<(), Problem> {
    let credentials = text(headers, header::AUTHORIZATION.as_str()).and_then(|value| value.split_once(' '));
    let why = match credentials.filter(|(scheme, _)| scheme.eq_ignore_ascii_case("bearer")) {
        Some((_, token)) if fingerprint(token.trim().as_bytes()).as_bytes().ct_eq(digest.as_bytes()).into() => {
            return Ok(());
        }
        Some(_) => "the token is wrong",
        None => "a token is needed: send the header 'Authorization: Bearer TOKEN'",
    };
    Err(Problem::new(StatusCode::UNAUTHORIZED, why))
}

/// Another site can point its own name at 127.0.0.1 (DNS rebinding), but its pages then send that name as the host.
fn names_this_machine(headers: &HeaderMap) -> bool {
    let Some(host) = text(headers, header::HOST.as_str()) else { return true };
    host.parse::<Authority>().is_ok_and(|authority| {
        let name = authority.host();
        name.eq_ignore_ascii_case("localhost") || name.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
    })
}

/// Browsers set both headers, and a page can forge neither. Other clients send none.
fn is_cross_site(headers: &HeaderMap) -> bool {
    if let Some(site) = text(headers, "sec-fetch-site") {
        return !matches!(site, "same-origin" | "none");
    }
    text(headers, header::ORIGIN.as_str()).is_some_and(|origin| {
        let own = origin.split_once("://").zip(text(headers, header::HOST.as_str()));
        !own.is_some_and(|((_, authority), host)| authority.eq_ignore_ascii_case(host))
    })
}

/// A header that is not ASCII is present and empty, so that it matches nothing.
fn text<'a>(headers: &'a HeaderMap, name: &str) -> Option<&'a str> {
    headers.get(name).map(|value| value.to_str().unwrap_or_default())
}

#[cfg(test)]
mod tests {
    use std::net::{Ipv4Addr, Ipv6Addr};

    use super::*;

    #[test]
    fn without_a_token_only_a_loopback_listener_takes_changes() {
        let takes_changes = |token, address: IpAddr| {
            let headers = HeaderMap::from_iter([(header::AUTHORIZATION, "Bearer s3cret".parse().unwrap())]);
            let access = Access::new(token, address);
            assert!(access.check(Need::Read, &headers).is_ok() && access.check(Need::Compute, &headers).is_ok());
            access.check(Need::Change, &headers).is_ok()
        };
        for address in
            [Ipv4Addr::LOCALHOST.into(), Ipv6Addr::LOCALHOST.into(), Ipv4Addr::LOCALHOST.to_ipv6_mapped().into()]
        {
            assert!(takes_changes(None, address), "{address}");
        }
        for address in [Ipv4Addr::UNSPECIFIED.into(), Ipv6Addr::UNSPECIFIED.into(), Ipv4Addr::new(192, 0, 2, 1).into()]
        {
            assert!(!takes_changes(None, address), "{address}");
            assert!(takes_changes(Some("s3cret"), address), "{address}");
        }
    }

    #[test]
    fn whoever_may_not_change_the_ted_holds_no_wavelength() {
        let holds = |token, address: Ipv4Addr| {
            [None, Some(false), Some(true)].map(|asked| Access::new(token, address.into()).holds(asked).ok())
        };
        assert_eq!(holds(None, Ipv4Addr::UNSPECIFIED), [Some(false), Some(false), None]);
        assert_eq!(holds(None, Ipv4Addr::LOCALHOST), [Some(true), Some(false), Some(true)]);
        assert_eq!(holds(Some("s3cret"), Ipv4Addr::UNSPECIFIED), [Some(true), Some(false), Some(true)]);
    }
}
