//! Designs each line of a GNPy network, and lights it in each mode.

use std::collections::{BTreeMap, HashSet};

use qot::{Comb, DesignError, Line, Site, Table};
use rayon::prelude::*;
use rwa_core::Fault;

use super::chains::{Chain, Element, Kind};
use super::entry::Entry;
use super::library::USUAL_CURVES;
use super::roadm::{self, Roadm};
use super::{Equipment, plan};
use crate::words::quoted;

pub(super) struct Survey<'a> {
    pub equipment: &'a Equipment,
    pub elements: &'a [Element<'a>],
    /// By position among the elements.
    pub roadms: BTreeMap<usize, Roadm>,
    /// The different combs of the modes.
    pub combs: Vec<Comb>,
    /// In the order of the chains.
    pub lines: Vec<LitLine<'a>>,
}

pub(super) struct LitLine<'a> {
    pub chain: &'a Chain,
    /// The uid by which its first ROADM knows it.
    pub degree: String,
    pub line: Line,
    /// By comb.
    pub tables: Vec<Table>,
}

impl<'a> Survey<'a> {
    /// `chains` are the lines, and `add_drops` join ROADMs to their transceivers.
    pub fn new(
        equipment: &'a Equipment,
        elements: &'a [Element],
        chains: &'a [Chain],
        add_drops: &[Chain],
    ) -> Result<Self, Vec<Fault>> {
        let mut combs = Vec::new();
        for mode in &equipment.modes {
            combs.extend(Some(mode.comb).filter(|comb| !combs.contains(comb)));
        }
        let mut survey = Self { equipment, elements, roadms: BTreeMap::new(), combs, lines: Vec::new() };
        let roadms = (0..elements.len()).filter(|&index| elements[index].kind == Kind::Roadm);
        let roadms = roadms.map(|index| Ok((index, roadm::read(&equipment.library, &survey.entry(index))?)));
        survey.roadms = all(roadms.collect())?.into_iter().collect();
        let between = add_drops.iter().filter_map(|chain| chain.inner.first());
        let refusal = |&index| survey.entry(index).beyond_the_model("an element between a transceiver and its ROADM");
        all::<()>(between.map(refusal).map(Err).collect())?;
        survey.lines = all(chains.par_iter().map(|chain| survey.light(chain)).collect())?;
        Ok(survey)
    }

    /// The position of a comb of the modes.
    pub fn position(&self, comb: &Comb) -> usize {
        self.combs.iter().position(|known| known == comb).unwrap_or_default()
    }

    pub fn entry(&self, index: usize) -> Entry<'a> {
        Entry::new(self.elements[index].entry, format!("elements[{index}]"))
    }

    fn light(&self, chain: &'a Chain) -> Result<LitLine<'a>, Fault> {
        let read = |&index: &usize| plan::read(self.equipment, &self.entry(index), self.elements[index].kind);
        let plan: Vec<_> = chain.inner.iter().map(read).collect::<Result<_, _>>()?;
        let first = *chain.inner.first().unwrap_or(&chain.from);
        let [from, to] = [chain.from, chain.to].map(|end| &self.elements[end].uid);
        let ends = || format!("from {} to {}", quoted(from), quoted(to));
        let (Some(start), Some(end)) = (self.roadms.get(&chain.from), self.roadms.get(&chain.to)) else {
            return Err(self
                .entry(first)
                .beyond_the_model(&format!("a line that ends at a transceiver, as {}", ends())));
        };
        if chain.fibres(self.elements).next().is_none() {
            return Err(self.entry(first).beyond_the_model(&format!("a line with no fibre, as {}", ends())));
        }
        let uid = &self.elements[first].uid;
        let degree = match plan[0] {
            qot::Element::Fibre(fibre) => match self.equipment.rules.spans(fibre.length_m) {
                1 => format!("Edfa_booster_{from}_to_{uid}"),
                spans => format!("Edfa_booster_{from}_to_{uid}_(1/{spans})"),
            },
            _ => uid.clone(),
        };
        let target = start.degree_targets.iter().find(|(uid, _)| *uid == degree).map_or(start.target, |own| own.1);
        let site = Site { target, boosters: &start.boosters, preamplifiers: &end.preamplifiers };
        let fault = |problem: &dyn std::fmt::Display| self.entry(first).fault(format!("{}, {problem}", ends()));
        let line = self.equipment.rules.design(&plan, site).map_err(|error| match error {
            DesignError::NoGainTilt(_) => {
                fault(&error).with_fix(format!("give it a dgt, or put GNPy's {USUAL_CURVES} beside the equipment file"))
            }
            _ => fault(&error),
        })?;
        let tables: Vec<_> = self.combs.iter().map(|comb| line.table(comb)).collect();
        if tables.iter().flat_map(|table| table.gsnr_db.iter().flatten()).any(|gsnr| gsnr.is_nan()) {
            return Err(
                fault(&"the powers are beyond what the signal model covers").with_fix("check its losses and gains")
            );
        }
        Ok(LitLine { chain, degree, line, tables })
    }
}

/// Every value, or each different fault once, as many elements share those of their type.
fn all<T>(results: Vec<Result<T, Fault>>) -> Result<Vec<T>, Vec<Fault>> {
    let (mut values, mut faults, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
    for result in results {
        match result {
            Ok(value) => values.push(value),
            Err(fault) => faults.extend(seen.insert(fault.to_string()).then_some(fault)),
        }
    }
    if faults.is_empty() { Ok(values) } else { Err(faults) }
}
