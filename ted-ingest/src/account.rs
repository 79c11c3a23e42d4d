//! What an import made of its file.

use std::collections::BTreeMap;
use std::fmt;

use crate::words::{counted, listed};

/// What an import used, assumed and ignored, in a phrase each. It prints as a line for each phrase.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Account {
    /// The columns or keys that were read.
    pub used: Vec<String>,
    /// What was guessed or made up.
    pub assumed: Vec<String>,
    /// The columns, keys and parts that were left out.
    pub ignored: Vec<String>,
}

impl Account {
    /// Files each note under what was left out, or else under what was assumed.
    pub(crate) fn sort(&mut self, notes: &[String]) {
        for note in notes {
            let is_loss = ["left out", "skipped", "cut short", "discarded"].iter().any(|words| note.contains(words));
            if is_loss { &mut self.ignored } else { &mut self.assumed }.push(note.clone());
        }
    }

    /// What a reader of the TED should know.
    pub(crate) fn notes(&self) -> Vec<String> {
        self.assumed.iter().cloned().chain(self.ignored.iter().map(|what| format!("left out: {what}"))).collect()
    }
}

impl fmt::Display for Account {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (word, phrases) in [("used", &self.used), ("assumed", &self.assumed), ("ignored", &self.ignored)] {
            if phrases.is_empty() {
                writeln!(f, "{word}: nothing")?;
            }
            phrases.iter().try_for_each(|phrase| writeln!(f, "{word}: {phrase}"))?;
        }
        Ok(())
    }
}

/// An [`Account`] in the making.
#[derive(Default)]
pub(crate) struct Ledger {
    account: Account,
    /// How many things of each kind each remark applies to.
    assumed: BTreeMap<(&'static str, &'static str), usize>,
    ignored: BTreeMap<(&'static str, &'static str), usize>,
}

impl Ledger {
    /// Names the things of one kind that were read, if there are any.
    pub fn used(&mut self, kind: &str, names: impl IntoIterator<Item = String>) {
        self.account.used.extend(listed(names).map(|names| format!("{kind} {names}")));
    }

    /// Names the things of one kind that were not read, if there are any.
    pub fn ignored(&mut self, kind: &str, names: impl IntoIterator<Item = String>) {
        self.account.ignored.extend(listed(names).map(|names| format!("{kind} {names}")));
    }

    pub fn assume(&mut self, what: impl Into<String>) {
        self.account.assumed.push(what.into());
    }

    /// Counts one more `noun` of which `remark` is true, for a phrase such as `3 links: one-way`.
    pub fn tally(&mut self, noun: &'static str, remark: &'static str) {
        *self.assumed.entry((noun, remark)).or_default() += 1;
    }

    /// Counts one more `noun` that is left out, for a phrase such as `3 links, as both ends are at one node`.
    pub fn leave_out(&mut self, noun: &'static str, reason: &'static str) {
        *self.ignored.entry((noun, reason)).or_default() += 1;
    }

    /// Takes the columns or keys of another in place of its own, and adds the rest.
    pub fn absorb(&mut self, other: Self) {
        let Account { used, assumed, ignored } = other.close();
        self.account.used = used;
        self.account.assumed.extend(assumed);
        self.account.ignored.extend(ignored);
    }

    pub fn close(self) -> Account {
        let Self { mut account, assumed, ignored } = self;
        let phrase = |mark| move |((noun, remark), count)| format!("{}{mark} {remark}", counted(count, noun));
        account.assumed.extend(assumed.into_iter().map(phrase(':')));
        account.ignored.extend(ignored.into_iter().map(phrase(',')));
        account
    }
}
