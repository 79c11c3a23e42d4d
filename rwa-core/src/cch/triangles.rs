//! The lower triangles of each arc, by the least that they can cost. Unpacking an arc then looks at few of them.

use std::sync::{Arc, OnceLock};

use super::block::Floor;
use super::skeleton::{Lower, Skeleton};
use super::table::{Inputs, Slope, Table};
use crate::chunked::Chunked;
use crate::topology::EdgeId;

/// A way between the ends of an arc, through a vertex below both.
#[derive(Debug, Clone, Copy)]
pub(super) struct Triangle {
    /// On any channel, and either way.
    pub floor: u32,
    /// The arc from that vertex up to the lower end, and the position of that to the upper end.
    pub near: Lower,
    pub far: u32,
}

#[derive(Debug, Clone)]
pub(super) struct Triangles {
    floors: Table<Floor>,
    /// By arc, sorted on first use.
    lists: Chunked<OnceLock<Arc<[Triangle]>>>,
}

impl Triangles {
    pub fn new(skeleton: &Skeleton, inputs: &Inputs) -> Self {
        Self {
            floors: Table::new(skeleton, inputs),
            lists: (0..skeleton.arc_count()).map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn refresh(&mut self, skeleton: &Skeleton, inputs: &Inputs, edges: &[EdgeId]) {
        let lists = &mut self.lists;
        if !self.floors.refresh(skeleton, inputs, edges, |arc| *lists.get_mut(skeleton.index(arc)) = OnceLock::new()) {
            *self = Self::new(skeleton, inputs);
        }
    }

    #[inline]
    pub fn below(&self, skeleton: &Skeleton, arc: Lower) -> &[Triangle] {
        self.lists[skeleton.index(arc)].get_or_init(|| {
            let triangle = |&near: &Lower| {
                let far = skeleton.arc(near.tail, skeleton.head(arc))?.position;
                let [up, down] = [Slope::Up, Slope::Down]
                    .map(|slope| self.floors.layers[0].weights(skeleton.place(near.tail), slope));
                let through = |first: u32, second: u32| down[first as usize].0.saturating_add(up[second as usize].0);
                Some(Triangle { floor: through(near.position, far).min(through(far, near.position)), near, far })
            };
            let mut triangles: Vec<_> = skeleton.lower(arc.tail).iter().filter_map(triangle).collect();
            triangles.sort_unstable_by_key(|triangle| triangle.floor);
            triangles.into()
        })
    }
}
