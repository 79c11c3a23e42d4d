//! The widths that later requests are expected to have, by the length of their route.

use crate::Mode;

/// A mode counts by its width to this power, as it is the wide requests that get blocked.
const WIDTH_EMPHASIS: i32 = 3;

/// What routes up to some length carry: for each rate that a mode has, the narrowest mode that reaches.
#[derive(Debug)]
pub(crate) struct Mix {
    reach: u64,
    /// In units of 12.5 GHz.
    pub mean_width: f32,
    /// How many requests fit in a gap, by its number of slices.
    capacity: Vec<f32>,
}

impl Mix {
    /// One for each reach, shortest first. `metres` are those that each mode goes.
    pub fn of_modes(modes: &[Mode], metres: &[u64], widest_gap: usize) -> Vec<Self> {
        let mut reaches = metres.to_vec();
        reaches.sort_unstable();
        reaches.dedup();
        let mut rates: Vec<_> = modes.iter().map(|mode| mode.rate).collect();
        rates.sort_by(|one, other| one.0.total_cmp(&other.0));
        rates.dedup();
        let mix = |reach| {
            let narrowest = rates.iter().filter_map(|rate| {
                let able = modes.iter().zip(metres).filter(|&(mode, &far)| reach <= far && rate.fits(mode.rate));
                able.map(|(mode, _)| mode.width.m()).min()
            });
            Self::new(reach, &narrowest.collect::<Vec<_>>(), widest_gap)
        };
        reaches.into_iter().map(mix).collect()
    }

    fn new(reach: u64, widths: &[u16], widest_gap: usize) -> Self {
        let emphasis = |&width: &u16| f32::from(width).powi(WIDTH_EMPHASIS);
        let all: f32 = widths.iter().map(emphasis).sum();
        let capacity = |slices: usize| {
            widths.iter().map(|width| emphasis(width) * (slices / (2 * usize::from(*width))) as f32).sum::<f32>() / all
        };
        let mean_width = widths.iter().copied().map(f32::from).sum::<f32>() / widths.len() as f32;
        Self { reach, mean_width, capacity: (0..=widest_gap).map(capacity).collect() }
    }

    /// The position of the mix for a route. One that no mode reaches may have regenerators, so it takes the last.
    pub fn position(mixes: &[Self], metres: u64) -> usize {
        mixes.partition_point(|mix| mix.reach < metres).min(mixes.len().saturating_sub(1))
    }

    #[inline]
    pub fn capacity(&self, slices: usize) -> f32 {
        self.capacity[slices.min(self.capacity.len() - 1)]
    }
}
