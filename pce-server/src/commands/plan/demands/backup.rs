//! The backup of a demand, in words.

use std::str::FromStr;

use rwa_sim::Backup;

#[derive(Debug, Clone, Copy)]
pub struct Protection(pub Option<Backup>);

impl FromStr for Protection {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        if let Some(wanted) = yes_or_no(text) {
            return Ok(Self(wanted.then(Backup::default)));
        }
        let mut backup = Backup::default();
        for word in text.split([',', '+']) {
            match word.trim().to_lowercase().as_str() {
                "link" => {}
                "node" => backup.nodes = true,
                "srlg" => backup.srlgs = true,
                "shared" => backup.shared = true,
                _ => {
                    return Err(format!(
                        "{text:?} is no kind of backup; use none, link, node, srlg or node+srlg, perhaps with +shared"
                    ));
                }
            }
        }
        Ok(Self(Some(backup)))
    }
}

pub fn yes_or_no(text: &str) -> Option<bool> {
    match text.to_lowercase().as_str() {
        "yes" | "y" | "true" | "1" => Some(true),
        "no" | "n" | "false" | "0" | "none" => Some(false),
        _ => None,
    }
}
