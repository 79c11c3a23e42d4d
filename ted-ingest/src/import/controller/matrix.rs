//! A connectivity matrix from rules that allow and forbid.

use std::collections::{BTreeMap, BTreeSet};

use rwa_core::{Matrix, MatrixId, MatrixPair, Port, PortSet};

/// Each of `inputs` may, or may not, reach each of `outputs`.
#[derive(Clone)]
pub(in crate::import) struct Rule {
    pub inputs: Vec<Port>,
    pub outputs: Vec<Port>,
    pub allows: bool,
}

/// What some rule allows and none forbids.
pub(in crate::import) fn matrix<'a>(id: MatrixId, rules: impl IntoIterator<Item = &'a Rule>) -> Matrix {
    let rules: Vec<_> = rules.into_iter().collect();
    let mut rules_of = BTreeMap::<Port, Vec<usize>>::new();
    for (index, rule) in rules.iter().enumerate() {
        rule.inputs.iter().for_each(|&port| rules_of.entry(port).or_default().push(index));
    }
    let mut alike = BTreeMap::<Vec<usize>, Vec<Port>>::new();
    rules_of.into_iter().for_each(|(port, indices)| alike.entry(indices).or_default().push(port));
    let mut reaching = BTreeMap::<Vec<Port>, Vec<Port>>::new();
    for (indices, inputs) in alike {
        let [allowed, forbidden] = [true, false].map(|allows| -> BTreeSet<Port> {
            let rules = indices.iter().map(|&index| rules[index]).filter(|rule| rule.allows == allows);
            rules.flat_map(|rule| &rule.outputs).copied().collect()
        });
        reaching.entry(allowed.difference(&forbidden).copied().collect()).or_default().extend(inputs);
    }
    let pairs = reaching.into_iter().filter(|(outputs, _)| !outputs.is_empty()).map(|(outputs, inputs)| MatrixPair {
        inputs: PortSet::from_iter(inputs),
        outputs: PortSet::from_iter(outputs),
        both_ways: false,
    });
    Matrix { id, switched: true, pairs: pairs.collect() }
}
