//! Bands, label sets and what is lit.

use gmpls::{Grid, LabelSet, Spacing, Switching};
use rwa_core::{Band, Occupancy, Spectrum};

use super::Feature::{Asymmetry, Grids, LabelClasses, Pools, SplitLabels, WideBand};
use super::Generator;

const USUAL_GRID: Grid = Grid::Dwdm(Spacing::Ghz50);

impl Generator {
    pub(super) fn choose_spots(&mut self) -> Vec<i16> {
        let first = self.pick(&[-70, -3, -1, 0, 2, 61]);
        // The reference tries each two labels in a converter, and each four if the directions differ.
        let count = if self.has(SplitLabels) { self.number(2..=3) } else { self.number(2..=5) } as i16;
        if !self.has(WideBand) {
            return (first..first + count).collect();
        }
        let last = self.pick(&[64, 70, 128, 150]);
        if ![Pools, SplitLabels, Grids].iter().any(|&feature| self.has(feature)) && self.chance(0.3) {
            self.vacancy = 0.25;
            return (first..=first + last).collect();
        }
        let inner: Vec<_> = (1..count).map(|_| self.pick(&[1, 15, 16, 63, 64, 65, 127, 128]).min(last)).collect();
        [0, last].into_iter().chain(inner).map(|offset| first + offset).collect::<LabelSet>().iter().collect()
    }

    pub(super) fn top_band(&mut self) -> Band {
        let grid = if self.has(Grids) {
            self.pick(&[USUAL_GRID, Grid::Flexi, Grid::Flexi, Grid::Dwdm(Spacing::Ghz25)])
        } else {
            USUAL_GRID
        };
        self.band(grid)
    }

    pub(super) fn other_band(&mut self) -> Band {
        let grid = self.grid();
        let mut band = self.band(grid);
        let trimmed = band.labels.difference(&self.labels(&band, 0.15));
        if !trimmed.is_empty() {
            band.labels = trimmed;
        }
        band
    }

    pub(super) fn grid(&mut self) -> Grid {
        let spacing = self.pick(&[Spacing::Ghz100, Spacing::Ghz100, Spacing::Ghz25, Spacing::Ghz12_5]);
        self.pick(&[
            USUAL_GRID,
            USUAL_GRID,
            Grid::Flexi,
            Grid::Flexi,
            Grid::Dwdm(spacing),
            Grid::Dwdm(spacing),
            Grid::Cwdm,
        ])
    }

    pub(super) fn band(&self, grid: Grid) -> Band {
        let (low, high) = (self.around(grid, 0), self.around(grid, self.spots.len() - 1));
        let labels =
            if grid == Grid::Cwdm { 0..=self.spots.len().min(4) as i16 - 1 } else { *low.start()..=*high.end() };
        Band { grid, labels: labels.into() }
    }

    /// The labels of a grid at one of the spots.
    fn around(&self, grid: Grid, index: usize) -> std::ops::RangeInclusive<i16> {
        let spot = self.spots[index];
        match grid {
            Grid::Dwdm(Spacing::Ghz100) => spot >> 1..=spot >> 1,
            Grid::Dwdm(Spacing::Ghz50) => spot..=spot,
            Grid::Dwdm(Spacing::Ghz25) => 2 * spot..=2 * spot + 1,
            Grid::Dwdm(Spacing::Ghz12_5) => 4 * spot..=4 * spot + 1,
            Grid::Flexi => 8 * spot - 4..=8 * spot + 3,
            Grid::Cwdm => index as i16..=index as i16,
        }
    }

    /// The labels at some of the spots, now and then with ragged edges.
    pub(super) fn labels(&mut self, band: &Band, chance: f64) -> LabelSet {
        let mut labels = LabelSet::new();
        for index in 0..self.spots.len() {
            let (low, high) = self.around(band.grid, index).into_inner();
            let [below, above] =
                [(); 2].map(|()| if low < high { self.pick(&[0, 0, 0, 0, 0, 0, 0, 1, 2, -1]) } else { 0 });
            if self.chance(chance) {
                labels = labels.union(&(low - below..=high + above).into());
            }
        }
        labels.intersection(&band.labels)
    }

    /// The same, but never empty.
    pub(super) fn some_labels(&mut self, band: &Band, chance: f64) -> LabelSet {
        Some(self.labels(band, chance)).filter(|labels| !labels.is_empty()).unwrap_or_else(|| band.labels.clone())
    }

    pub(super) fn spectrum(&mut self, band: Option<&Band>, is_summary: bool) -> Spectrum {
        let mut spectrum = Spectrum::default();
        spectrum.up = !self.uses(Asymmetry, 0.04);
        let Some(band) = band else { return spectrum };
        let is_dark = self.layer.switching == Switching::Fsc && self.chance(0.8);
        let mut free = if is_dark { band.labels.clone() } else { self.labels(band, self.vacancy) };
        // Converters pay where links have few labels, but some.
        while free.is_empty() && self.uses(Pools, 0.9) {
            free = self.labels(band, self.vacancy);
        }
        spectrum.occupancy = if is_summary {
            Occupancy::Counts(free.iter().map(|n| (n, self.number(1..=2))).collect())
        } else if self.chance(0.3) {
            Occupancy::Available(free.clone())
        } else {
            Occupancy::Used(band.labels.difference(&free))
        };
        if self.uses(LabelClasses, 0.4) {
            let (high, split) = (free.union(&self.labels(band, 0.4)), self.number(1..=7) as usize);
            let low = free.difference(&self.labels(band, 0.2));
            spectrum.by_priority =
                Some(Box::new(std::array::from_fn(|level| if level < split { &high } else { &low }.clone())));
        }
        if self.uses(LabelClasses, 0.5) {
            let (shared, split) = (self.labels(band, 0.35), self.number(3..=8) as usize);
            let at = |level| if level < split { shared.clone() } else { LabelSet::new() };
            spectrum.shared_backup = Some(Box::new(std::array::from_fn(at)));
        }
        spectrum
    }
}
