//! Ports and SRLGs, which a file may give by number or by name.

use std::fmt;

use rwa_core::{Fault, NameError, Names, Port, Srlg};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::entries::LinkEntry;
use super::resolve::Resolver;
use super::sets::Table;
use crate::naming::enrol;
use crate::words::quoted;

/// A port or an SRLG, by its number or by its name.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(untagged, expecting = "a number or a name")]
pub(crate) enum Named {
    /// Its number on the wire.
    Number(u32),
    /// Its name.
    Name(String),
}

impl From<u32> for Named {
    fn from(number: u32) -> Self {
        Self::Number(number)
    }
}

impl fmt::Display for Named {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Number(number) => number.fmt(f),
            Self::Name(name) => f.write_str(&quoted(name)),
        }
    }
}

impl Named {
    /// The number, once [`Resolver::number_names`] has been over its link.
    pub fn number(&self) -> u32 {
        if let Self::Number(number) = *self { number } else { 0 }
    }
}

/// A table of names as a file has it, unless it is empty.
pub(super) fn table<T: Copy + Ord>(names: &Names<T>, number: fn(T) -> u32) -> Option<Table<u32>> {
    let rows: Vec<_> = names.iter().map(|(id, name)| (name.to_owned(), number(id))).collect();
    (!rows.is_empty()).then_some(Table(rows))
}

fn fault(error: NameError) -> Fault {
    let fix = if error == NameError::Unusable { "give a name, or a number without quotes" } else { "keep one" };
    Fault::new("", error.to_string()).with_fix(fix)
}

impl Resolver {
    pub fn names<T: Copy + Ord>(&mut self, key: &str, table: Option<&Table<u32>>, id: fn(u32) -> T) -> Names<T> {
        let mut names = Names::default();
        for (name, number) in table.iter().flat_map(|table| &table.0) {
            self.keep(format_args!("{key}[{}]", quoted(name)), names.insert(id(*number), name).map_err(fault));
        }
        names
    }

    /// Puts a number for each name in a link. A name that is not in its table yet is added.
    pub fn number_names(&mut self, link: &mut LinkEntry, [from, to]: &mut [Names<Port>; 2], srlgs: &mut Names<Srlg>) {
        let components = link.components.iter_mut().flatten().map(|it| [&mut it.from_port, &mut it.to_port]);
        for (index, ports) in [[&mut link.from_port, &mut link.to_port]].into_iter().chain(components).enumerate() {
            for ((port, end), names) in ports.into_iter().zip(["from", "to"]).zip([&mut *from, &mut *to]) {
                let Some(Named::Name(name)) = port else { continue };
                let within = index.checked_sub(1).map(|index| format!("components[{index}].")).unwrap_or_default();
                let number = self.keep(format_args!("{within}{end}_port"), enrol(names, name, Port).map_err(fault));
                *port = number.map(|port| port.0.into());
            }
        }
        let back = link.reverse.as_mut().and_then(|reverse| reverse.srlgs.as_mut());
        for (key, list) in [("srlgs", link.srlgs.as_mut()), ("reverse.srlgs", back)] {
            for group in list.into_iter().flatten() {
                let Named::Name(name) = group else { continue };
                *group = self.keep(key, enrol(srlgs, name, Srlg).map_err(fault)).map_or(0, |srlg| srlg.0).into();
            }
        }
    }
}
