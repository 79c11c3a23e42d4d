//! The grid of a link, and what is free on it, from what its ends advertise.

use std::collections::BTreeMap;

use gmpls::{Encoding, FrequencyAvailability, Grid, Label, LabelSet, LabelSetField};
use gmpls::{Priority, PriorityLabels, SpecificInformation};
use rwa_core::{Band, Direction, Fibre, Occupancy, Spectrum};

use crate::ospf::te::TeLink;

/// What one direction of a link says of its labels, over all its descriptors.
#[derive(Debug, Default)]
pub(super) struct Advertised<'a> {
    available: Vec<&'a PriorityLabels>,
    shared_backup: Vec<&'a PriorityLabels>,
    bitmaps: Vec<&'a FrequencyAvailability>,
    supported: Vec<&'a LabelSetField>,
    is_lambda: bool,
}

impl<'a> Advertised<'a> {
    /// Takes what it says of one grid, or of any.
    pub fn new(link: &'a TeLink, grid: Option<Grid>) -> Self {
        let fits = |field: &LabelSetField| field.grid().zip(grid).is_none_or(|(own, grid)| own == grid);
        let supported = link.restrictions.iter().filter_map(|restriction| restriction.limit.labels());
        let mut advertised = Self { supported: supported.filter(|field| fits(field)).collect(), ..Self::default() };
        for capability in &link.capabilities {
            advertised.is_lambda |= capability.encoding == Encoding::Lambda.code();
            match &capability.specific {
                SpecificInformation::Wson { available, shared_backup } => {
                    advertised.available.extend(available.iter().filter(|set| fits(&set.labels)));
                    advertised.shared_backup.extend(shared_backup.iter().filter(|set| fits(&set.labels)));
                }
                SpecificInformation::FlexiGrid(bitmaps) if grid.is_none_or(|grid| grid == Grid::Flexi) => {
                    advertised.bitmaps.extend(bitmaps);
                }
                _ => {}
            }
        }
        advertised
    }

    /// Whether it says that the link carries wavelengths.
    pub fn is_lambda(&self) -> bool {
        self.is_lambda
    }

    /// Whether it says which labels are free.
    pub fn has_availability(&self) -> bool {
        !self.available.is_empty() || !self.bitmaps.is_empty()
    }

    /// Whether it gives only labels that are not free, so that the rest of the band must be known from elsewhere.
    pub fn needs_band(&self) -> bool {
        !self.available.is_empty()
            && self
                .available
                .iter()
                .map(|set| &set.labels)
                .chain(self.supported.iter().copied())
                .all(LabelSetField::excludes)
    }

    /// Whether it limits slots to less than the width of its bitmap.
    pub fn limits_width(&self) -> bool {
        self.bitmaps.iter().any(|bitmap| {
            let widest = bitmap.slices().len() / 2;
            Priority::all().filter_map(|priority| bitmap.max_width(priority)).any(|m| usize::from(m) + 1 < widest)
        })
    }

    /// Each set of labels that it speaks of, free or not.
    pub fn spans(&self) -> impl Iterator<Item = Band> {
        let fields = self.available.iter().chain(&self.shared_backup).map(|set| &set.labels);
        let of_fields = fields.chain(self.supported.iter().copied()).filter_map(|field| {
            let labels = if field.grid()? == Grid::Flexi { named(field) } else { field.span() };
            Some(Band { grid: field.grid()?, labels })
        });
        of_fields.chain(self.bitmaps.iter().map(|bitmap| Band { grid: Grid::Flexi, labels: bitmap.slices() }))
    }

    /// Sets what is free in one direction. A bundle advertises a summary, which can only narrow each component.
    pub fn apply(&self, band: &Band, fibres: &mut [Fibre], direction: Direction) {
        let available = self.available_by_priority(&band.labels);
        let shared_backup = (!self.shared_backup.is_empty()).then(|| by_priority(&self.shared_backup, &band.labels));
        for fibre in fibres {
            let is_component = fibre.component.is_some();
            let spectrum = fibre.spectrum_mut(direction);
            if let Some(available) = &available {
                let within = if is_component { spectrum.free(band) } else { band.labels.clone() };
                set_available(spectrum, available, &within);
                if let Some(counts) = self.counts(&available[7]).filter(|_| !is_component) {
                    spectrum.occupancy = Occupancy::Counts(counts);
                }
            }
            if let Some(shared_backup) = &shared_backup {
                spectrum.shared_backup = Some(shared_backup.clone().into());
            }
        }
    }

    /// A bundle lists a wavelength once for each fibre that has it free (draft-xihua-ccamp-wson-link-bundle-01,
    /// "Wavelengths Availability Information of Bundled Link"). Two fields that name it may only repeat each other.
    fn counts(&self, free: &LabelSet) -> Option<BTreeMap<i16, u32>> {
        let mut counts: BTreeMap<_, _> = free.iter().map(|n| (n, 1)).collect();
        let is_open =
            |set: &&&PriorityLabels| Priority::all().all(|priority| set.serves(priority)) && !set.labels.excludes();
        for set in self.available.iter().filter(is_open).filter(|set| set.labels.grid() != Some(Grid::Flexi)) {
            let mut listed: Vec<_> = set.labels.labels().iter().map(|label| label.n()).collect();
            listed.sort_unstable();
            for repeats in listed.chunk_by(i16::eq) {
                counts.entry(repeats[0]).and_modify(|count| *count = (repeats.len() as u32).max(*count));
            }
        }
        counts.values().any(|&count| count > 1).then_some(counts)
    }

    /// What a request of the lowest priority may take of a band of any grid, if it says.
    pub fn free_in(&self, band: &Band) -> Option<LabelSet> {
        let own = self.spans().next().map_or(band.grid, |span| span.grid);
        let [.., free] = self.available_by_priority(&(i16::MIN..=i16::MAX).into())?;
        Some(regridded(&free, own, band))
    }

    fn available_by_priority(&self, band: &LabelSet) -> Option<[LabelSet; 8]> {
        if self.bitmaps.is_empty() {
            return self.has_availability().then(|| by_priority(&self.available, band));
        }
        // A link that advertises fewer than eight priorities treats each other one as the next higher one.
        let mut sets: [LabelSet; 8] = Default::default();
        let mut free = self.bitmaps[0].free_slices();
        for priority in Priority::all() {
            let bitmaps = self.bitmaps.iter().filter(|bitmap| bitmap.max_width(priority).is_some());
            free = bitmaps.map(|bitmap| bitmap.free_slices()).reduce(|all, more| all.union(&more)).unwrap_or(free);
            sets[priority.index()] = free.clone();
        }
        Some(sets)
    }
}

/// The grids on which a direction says what is free.
pub(super) fn offered_grids(link: &TeLink) -> Vec<Grid> {
    let all = Advertised::new(link, None);
    let mut grids = Vec::new();
    for grid in all.available.iter().filter_map(|set| set.labels.grid()).chain(all.bitmaps.first().map(|_| Grid::Flexi))
    {
        grids.extend((!grids.contains(&grid)).then_some(grid));
    }
    grids
}

/// The labels of `band` that a field allows, whatever the grid of its own labels.
pub(super) fn allowed_in(field: &LabelSetField, band: &Band) -> LabelSet {
    let named = regridded(&named(field), field.grid().unwrap_or(band.grid), band);
    if field.excludes() { band.labels.difference(&named) } else { named }
}

/// The labels of `band` whose spectrum lies within that of some labels of another grid.
fn regridded(labels: &LabelSet, grid: Grid, band: &Band) -> LabelSet {
    // In steps of 6.25 GHz: how far apart centres are, and how far a label reaches below and above its own.
    let shape = |grid| match grid {
        Grid::Flexi => Some((1, 0, 1)),
        Grid::Dwdm(spacing) => Some(i32::from(spacing.width().m())).map(|m| (2 * m, m, m)),
        Grid::Cwdm => None,
    };
    let span = |(step, below, above): (i32, i32, i32), first: i16, last: i16| {
        (step * i32::from(first) - below, step * i32::from(last) + above)
    };
    match shape(grid).zip(shape(band.grid)) {
        _ if grid == band.grid => labels.intersection(&band.labels),
        Some((own, other)) => {
            let runs: Vec<_> = labels.ranges().map(|run| span(own, *run.start(), *run.end())).collect();
            let is_within =
                |(low, high)| runs.get(runs.partition_point(|run| run.1 < high)).is_some_and(|run| run.0 <= low);
            band.labels.iter().filter(|&n| is_within(span(other, n, n))).collect()
        }
        None => LabelSet::new(),
    }
}

/// A label is free if the lowest priority may take it. One that only higher priorities may take is lit, but can be preempted.
fn set_available(spectrum: &mut Spectrum, sets: &[LabelSet; 8], within: &LabelSet) {
    let sets = sets.each_ref().map(|set| set.intersection(within));
    spectrum.occupancy = Occupancy::Available(sets[7].clone());
    spectrum.by_priority = sets.iter().any(|set| *set != sets[7]).then(|| sets.into());
}

/// Fields with the same priorities make one set together: what any includes, less what any excludes.
fn by_priority(advertised: &[&PriorityLabels], band: &LabelSet) -> [LabelSet; 8] {
    let mut groups = BTreeMap::<u8, Vec<&PriorityLabels>>::new();
    advertised.iter().for_each(|set| groups.entry(set.priorities).or_default().push(set));
    let mut sets: [LabelSet; 8] = Default::default();
    for group in groups.values() {
        let (excluding, including): (Vec<_>, Vec<_>) =
            group.iter().map(|set| &set.labels).partition(|field| field.excludes());
        let included = including.iter().map(|field| allowed(field, band)).reduce(|all, more| all.union(&more));
        let labels =
            excluding.iter().fold(included.unwrap_or_else(|| band.clone()), |left, field| allowed(field, &left));
        for priority in Priority::all().filter(|&priority| group[0].serves(priority)) {
            sets[priority.index()] = sets[priority.index()].union(&labels);
        }
    }
    sets
}

/// The labels of `band` that a field allows, as the TED counts them.
pub(super) fn allowed(field: &LabelSetField, band: &LabelSet) -> LabelSet {
    if field.excludes() { band.difference(&named(field)) } else { band.intersection(&named(field)) }
}

/// The channels that a field names, or the slices under its slots.
fn named(field: &LabelSetField) -> LabelSet {
    if field.grid() != Some(Grid::Flexi) {
        return field.numbers();
    }
    let mut by_width = BTreeMap::<_, LabelSet>::new();
    for label in field.labels() {
        if let Label::Flexi { n, width } = label {
            by_width.entry(width).or_default().insert(n);
        }
    }
    by_width.into_iter().fold(LabelSet::new(), |slices, (width, centres)| slices.union(&centres.slices_of_slots(width)))
}
