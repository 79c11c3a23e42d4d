//! Times contenders in interleaved rounds, so that noise on the machine falls on all of them alike.

use std::hint::black_box;
use std::time::{Duration, Instant};

use rwa_core::{NoPath, Route};

/// What became of one request.
#[derive(Debug, Clone, Copy)]
pub struct Outcome {
    pub found: bool,
    pub out_of_budget: bool,
}

impl Outcome {
    pub fn of(answer: Result<&[Route], &NoPath>) -> Self {
        let out_of_budget = match answer {
            Ok(routes) => routes.iter().any(|route| route.budget_exhausted),
            Err(reason) => *reason == NoPath::BudgetExhausted,
        };
        Self { found: answer.is_ok(), out_of_budget }
    }
}

/// One way to answer a list of requests.
pub struct Contender<'a> {
    name: &'static str,
    /// Answers the request at a position, going round the list.
    answer: Box<dyn FnMut(usize) -> Outcome + 'a>,
    next: usize,
    /// The fewest requests in a turn, however long they take.
    least_turn: usize,
    /// `renew` runs before each request whose position is a multiple of this, with the clock stopped.
    period: usize,
    renew: Box<dyn FnMut() + 'a>,
}

impl<'a> Contender<'a> {
    pub fn new<T>(name: &'static str, requests: &'a [T], mut answer: impl FnMut(&T) -> Outcome + 'a) -> Self {
        Self {
            name,
            answer: Box::new(move |position| answer(&requests[position % requests.len()])),
            next: 0,
            least_turn: 1,
            period: usize::MAX,
            renew: Box::new(|| ()),
        }
    }

    /// For a search whose few hardest requests take much of its time. Short turns would mostly miss them.
    pub fn heavy_tailed(self, least_turn: usize) -> Self {
        Self { least_turn, ..self }
    }

    /// For a search that must start afresh after every `period` requests.
    pub fn renewed_every(self, period: usize, renew: impl FnMut() + 'a) -> Self {
        Self { period, renew: Box::new(renew), ..self }
    }

    fn renew_before(&mut self, position: usize) {
        if position.is_multiple_of(self.period) {
            (self.renew)();
        }
    }

    /// The mean time of the next `count` requests, in seconds.
    fn run(&mut self, count: usize) -> f64 {
        let (end, mut time) = (self.next + count, Duration::ZERO);
        while self.next < end {
            self.renew_before(self.next);
            let stop = end.min((self.next + 1).next_multiple_of(self.period));
            let start = Instant::now();
            for position in self.next..stop {
                black_box((self.answer)(position));
            }
            time += start.elapsed();
            self.next = stop;
        }
        time.as_secs_f64() / count as f64
    }

    /// Runs for about `time`, and gives the mean time of a request.
    fn estimate(&mut self, time: Duration) -> f64 {
        let (start, mut count) = (Instant::now(), 0_u32);
        while start.elapsed() < time {
            self.run(1);
            count += 1;
        }
        start.elapsed().as_secs_f64() / f64::from(count.max(1))
    }

    /// Reads the clock around each request, which the rounds avoid as it would slow the quickest.
    fn profile(&mut self, count: usize, mean: f64) -> Timing {
        let mut time = |position| {
            self.renew_before(position);
            let start = Instant::now();
            let outcome = (self.answer)(position);
            (start.elapsed(), outcome)
        };
        let mut samples: Vec<_> = (0..count).map(&mut time).collect();
        samples.sort_unstable_by_key(|&(time, _)| time);
        let share =
            |holds: fn(Outcome) -> bool| samples.iter().filter(|sample| holds(sample.1)).count() as f64 / count as f64;
        Timing {
            contender: self.name,
            mean,
            p99: samples[count * 99 / 100].0.as_secs_f64(),
            samples: count,
            found: share(|outcome| outcome.found),
            out_of_budget: share(|outcome| outcome.out_of_budget),
        }
    }
}

/// What was measured of one contender. Times are in seconds.
#[derive(Debug, Clone, Copy)]
pub struct Timing {
    pub contender: &'static str,
    /// The median of the rounds' means.
    pub mean: f64,
    pub p99: f64,
    /// How many requests `p99` and the shares rest on.
    pub samples: usize,
    pub found: f64,
    pub out_of_budget: f64,
}

/// How long to measure.
#[derive(Debug, Clone, Copy)]
pub struct Effort {
    pub rounds: usize,
    /// A turn lasts this long...
    shortest_turn: Duration,
    /// ...or up to this long, if that is needed for a fair sample of the requests.
    longest_turn: Duration,
}

impl Effort {
    pub const FULL: Self =
        Self { rounds: 5, shortest_turn: Duration::from_millis(60), longest_turn: Duration::from_millis(400) };
    pub const QUICK: Self =
        Self { rounds: 3, shortest_turn: Duration::from_millis(20), longest_turn: Duration::from_millis(80) };
    const FAIR_SAMPLE: f64 = 500.0;

    pub fn race<const N: usize>(self, mut contenders: [Contender; N]) -> [Timing; N] {
        let counts = contenders.each_mut().map(|contender| {
            // The first requests build tables and fill caches.
            contender.run(32);
            let each = contender.estimate(self.shortest_turn);
            let [fewest, most] = [self.shortest_turn, self.longest_turn].map(|turn| turn.as_secs_f64() / each);
            contender.least_turn.max(Self::FAIR_SAMPLE.clamp(fewest, most).ceil() as usize)
        });
        let mut means = [const { Vec::new() }; N];
        for index in (0..N).cycle().take(N * self.rounds) {
            means[index].push(contenders[index].run(counts[index]));
        }
        std::array::from_fn(|index| contenders[index].profile(2 * counts[index], median(&mut means[index])))
    }
}

pub fn median(values: &mut [f64]) -> f64 {
    values.sort_unstable_by(f64::total_cmp);
    values[values.len() / 2]
}

#[cfg(test)]
mod tests {
    use std::cell::RefCell;

    use super::*;

    #[test]
    fn a_renewed_contender_starts_afresh_before_each_batch() {
        let log = RefCell::new(String::new());
        let answer = |&letter: &char| {
            log.borrow_mut().push(letter);
            Outcome { found: true, out_of_budget: false }
        };
        let mut contender =
            Contender::new("", &['a', 'b', 'c', 'd'], answer).renewed_every(2, || log.borrow_mut().push('|'));
        contender.run(3);
        contender.run(2);
        contender.profile(3, 0.0);
        assert_eq!(*log.borrow(), "|ab|cd|a|ab|c");
    }
}
