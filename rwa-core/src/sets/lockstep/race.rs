//! Searches from both ends in turn.
//!
//! A bottleneck at one end shows at once from that end, and only after every detour from the other.

use super::course::Heading;
use super::front::{Detail, Front, Outcome};
use crate::work::Work;

/// How many partial pairs one end makes before the other has its turn.
const TURN: usize = 256;
/// The end with the better bound gets this many times the work of the other.
const LEAD: usize = 3;

pub(super) struct Race<'a> {
    headings: &'a [Heading<'a>; 2],
    detail: Detail<'a>,
    ahead: Front<'a>,
    /// Most pairs are decided before it is needed.
    behind: Option<Front<'a>>,
}

impl<'a> Race<'a> {
    pub fn new(headings: &'a [Heading<'a>; 2], detail: Detail<'a>, work: &mut Work) -> Self {
        Self { headings, detail, ahead: Front::new(&headings[0], detail, work), behind: None }
    }

    /// The search that has finished, or else that with the better bound.
    pub fn leader(&mut self) -> &mut Front<'a> {
        &mut self.ahead
    }

    /// Looks for a pair that costs less than `to_beat`, until both ends together have had about `effort`.
    pub fn run(&mut self, effort: usize, to_beat: u64, work: &mut Work) -> Outcome {
        let head_start = if matches!(self.detail, Detail::Sketch) { 8 * TURN } else { TURN };
        let mut outcome = self.ahead.advance(head_start, to_beat, work);
        while matches!(outcome, Outcome::Paused) {
            let behind = self.behind.get_or_insert_with(|| Front::new(&self.headings[1], self.detail, work));
            if behind.floor() > self.ahead.floor() {
                std::mem::swap(behind, &mut self.ahead);
            }
            if behind.effort() + self.ahead.effort() >= effort {
                break;
            } else if self.ahead.effort() < LEAD * behind.effort() {
                outcome = self.ahead.advance(TURN, to_beat, work);
            } else {
                outcome = behind.advance(TURN, to_beat, work);
                if !matches!(outcome, Outcome::Paused) {
                    std::mem::swap(behind, &mut self.ahead);
                }
            }
        }
        outcome
    }
}
